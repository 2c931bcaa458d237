"""`eqrun verify`: whether stored tables are an equilibrium."""
