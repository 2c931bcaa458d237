"""`eqrun tree`: a scenario tree from sampled paths."""
