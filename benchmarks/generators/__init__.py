"""Seeded synthetic cases that are hard in the ways that real ones are."""
