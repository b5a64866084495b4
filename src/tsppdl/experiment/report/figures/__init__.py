"""Charts of an experiment, and pictures of one instance."""
