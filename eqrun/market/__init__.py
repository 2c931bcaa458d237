"""The market model: one file per component, with its variables, rows and result tables."""
