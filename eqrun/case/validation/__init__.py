"""From raw data to a validated case, with all faults reported together."""
