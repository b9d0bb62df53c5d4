# The defaults. README.md in this folder describes every key.

# The studies of the default target. Each file in studies/ is also a target of its own.
run: [two-layer, partial-disjoint, restoration, synergy, p-cycles, real-networks, short-backups, planning-year,
      every-scheme, two-cuts]

# Settings for every plan whose grid does not give them. `effort` scales all the bundled studies.
settings:
  seed: 0

# Rounds of every simulation that does not give its own. The p-cycles paper has 10, as does thorough.yaml.
rounds: 3

threads: 1
batch_size: 16
fork_jobs: true
