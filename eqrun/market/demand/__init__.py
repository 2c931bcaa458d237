"""Consumers, sales to them, and the sellers' market power."""
