"""What each result table holds. `table_files` writes them."""
