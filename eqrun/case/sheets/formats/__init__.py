"""What differs between CSV, workbooks, Parquet and data frames."""
