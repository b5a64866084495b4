"""These modules read a table that has one request in each row."""
