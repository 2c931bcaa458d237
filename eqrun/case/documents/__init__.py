"""YAML files, their variants and overrides, and the way from a field back to its line."""
