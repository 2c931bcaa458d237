"""What a case can say: its sections, their fields, its timeline and its varying numbers."""
