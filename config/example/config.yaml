# Run `sparecap run` in this folder, then open results/report.html.
# After a change, only the plans that it affects are made again.

studies:
  example:  # also a target: `sparecap run example`
    title: Shared against dedicated protection

    # Files, folders, bundled names (liu-net8) or public networks (topohub:sndlib/polska).
    # Paths start from this folder.
    networks:
      - networks/example
      # - source: my-links.csv      # the columns `source` and `target` are enough
      #   demands: my-demands.csv   # without demands, each pair of nodes has one unit
      #   name: my network

    # Each grid plans every network with every combination of its values.
    # The keys are the flags of `sparecap plan --help`, with _ in place of -.
    grids:
      - scheme: [shared, dedicated]
        failures: [link, node]
      # - scheme: restoration
      #   failures: dual
      #   stub_release: [false, true]

# Settings for every plan whose grid does not give them.
settings:
  seed: 0
  effort: 1  # more is slower and better

# Threads of each solve job. They change the speed, never a plan.
threads: 4
