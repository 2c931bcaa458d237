"""The page of one equilibrium: a file for each of its sections."""
