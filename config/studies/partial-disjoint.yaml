title: "Liu and Tipper: Spare Capacity Allocation Using Partially Disjoint Paths for Dual Link Failure Protection"
networks: [njlata, njlata-tri, liu-net8, liu-net8-tri]
effort_scale: 0.5
grids:
  # Tables 2 and 3: the paper's SSR on plain shortest routes, and our best.
  - {failures: dual, ties: first, solver: ssr}
  - {failures: dual, working: joint}
