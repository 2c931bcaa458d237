"""What is wrong with a market, in the case's own names."""
