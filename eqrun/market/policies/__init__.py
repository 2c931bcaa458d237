"""Contracts, taxes and quotas."""
