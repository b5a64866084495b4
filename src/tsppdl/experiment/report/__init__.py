"""Tables, figures and verdicts, made from result files with no solver."""
