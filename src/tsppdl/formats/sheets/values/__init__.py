"""These modules interpret a cell as a number, an amount with a unit, a place or a header."""
