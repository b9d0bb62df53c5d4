title: A quick tour
networks: [liu-net0, liu-net1, "topohub:sndlib/polska"]
grids:
  - scheme: [shared, dedicated]
    solver: ssr
  - networks: [liu-net0]
    solver: exact
