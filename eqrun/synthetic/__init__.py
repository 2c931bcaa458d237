"""Seeded generators of synthetic cases, in four families. Each returns data shaped like a case file."""
