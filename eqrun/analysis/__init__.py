"""Studies on top of equilibria."""
