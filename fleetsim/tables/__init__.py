"""Read users' tables: CSV, TSV, workbooks and frames."""
