# Use with `--workflow-profile slurm`, in place of the default profile. See docs/cluster.md.
executor: slurm
jobs: 100
retries: 2  # each retry doubles the memory and the run time
latency-wait: 60
slurm-status-command: squeue  # works with and without accounting

keep-going: true
rerun-incomplete: true
nolock: true
scheduler: greedy
max-checksum-file-size: 100MB
