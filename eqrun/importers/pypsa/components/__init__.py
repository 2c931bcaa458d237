"""What each of PyPSA's components becomes in a case."""
