title: "Feng, Long, Kamal and Ruan: Two-Link Failure Protection in WDM Mesh Networks with p-Cycles"
networks: [smallnet, cost239, baran47]
grids:
  # Beyond the paper: a static design for a connection between all pairs, beside the two online schemes.
  - networks: [feng6, smallnet, cost239, arpanet]
    scheme: p-cycle
    failures: dual
    ties: first
    cycle_method: [static, sppp, sfpp]
    effort_scale: 0.5
simulations:
  # Table 2.
  static:
    networks: [feng6]
    methods: [exact, search, sppp, sfpp]
    connections: [1, 2, 3, 4, 5]
    rounds: 10
  # Figs. 9 to 14, and Tables 3 and 5.
  incremental:
    networks: [smallnet, cost239, baran47, arpanet]
    connections: [500, 1000, 1500, 2000]
  # Figs. 15 to 17, and Table 4.
  dynamic:
    traffic: dynamic
    methods: [sppp, sfpp, unprotected]
    loads: [10, 15, 20, 30, 40]
    snapshots: 1
