"""This package reads tables from CSV files and workbooks. Its entry point is `read_table`."""
