"""These modules plan the jobs that Snakemake runs, and support those jobs."""
