"""`eqrun calibrate`: fit a case to observations."""
