"""What a table means in a case: a whole section, or numbers that vary."""
