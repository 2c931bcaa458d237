"""One driver, and a file or folder per method."""
