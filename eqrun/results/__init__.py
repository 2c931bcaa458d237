"""Accounts, tables, and reading and writing them."""
