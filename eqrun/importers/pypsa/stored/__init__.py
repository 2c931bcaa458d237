"""A network as its files hold it."""
