"""From a config to the jobs of a run: what the Snakefile needs to know, and nothing that a stage computes."""
