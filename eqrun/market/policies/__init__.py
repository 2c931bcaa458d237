"""Contracts, and resources: taxes, subsidies, quotas, certificates and capacity markets."""
