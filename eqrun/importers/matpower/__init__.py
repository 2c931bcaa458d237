"""Turn a MATPOWER file into a case."""
