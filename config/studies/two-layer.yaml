title: "Liu, Tipper and Vajanapoom: Spare Capacity Allocation in Two-Layer Networks"
networks: [liu-net0, liu-net1, liu-net2, liu-net3, liu-net4, liu-net5, liu-net6, liu-net7, liu-net8]
grids:
  # Table IV: the bottom layer alone, by the paper's heuristic and by our best.
  - solver: [ssr, auto]
