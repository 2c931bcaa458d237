"""A page for each study."""
