"""Tables as people save them, and their place in a case."""
