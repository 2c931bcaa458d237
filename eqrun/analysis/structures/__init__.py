"""`eqrun structures`: one market under several structures."""
