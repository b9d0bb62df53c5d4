# Snakemake applies this profile by itself.
cores: all
keep-going: true  # a failing job stops only what depends on it
rerun-incomplete: true
nolock: true  # its lock outlives a killed run; rules/hooks.smk takes one that does not
scheduler: greedy
max-checksum-file-size: 100MB  # a touched file up to this size reruns nothing
