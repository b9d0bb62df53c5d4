"""One thin entry point per Snakemake rule: read, call, write."""
