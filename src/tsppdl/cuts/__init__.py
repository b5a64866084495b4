"""Valid inequalities and their exact separation. Arrays in, arrays out; no solver."""
