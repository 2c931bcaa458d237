"""`eqrun compare`: the change from one result to another."""
