"""`eqrun sweep`: one case for many values of its fields."""
