"""These modules build the result tables, and `table_files` writes them."""
