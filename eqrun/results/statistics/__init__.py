"""Statistics of a solve: prices by node, binding limits, and totals by asset, technology, firm and node."""
