"""What the iterative methods share: the driver, masters, subproblems, tangents and acceleration."""
