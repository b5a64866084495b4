"""What the Snakemake workflow needs to know: its configuration and its plan."""
