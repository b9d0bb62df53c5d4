# The defaults. README.md in this folder describes every key.

# The studies of the default target. Each file in studies/ is also a target of its own.
run: [two-layer, real-networks]

# Settings for every plan whose grid does not give them.
settings:
  seed: 0

threads: 1
batch_size: 12
