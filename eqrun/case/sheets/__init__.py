"""The one table reader: any file or data frame, however it was saved, as a header and columns."""
