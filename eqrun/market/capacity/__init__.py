"""Installed capacity, its expansion, and the limits that it sets."""
