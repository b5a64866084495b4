"""These modules read and validate config.yaml."""
