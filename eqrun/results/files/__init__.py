"""Results on disk: their formats, and the one rule for replacing them."""
