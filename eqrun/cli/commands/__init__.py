"""One file per command. A trailing underscore keeps a file name clear of a Python keyword."""
