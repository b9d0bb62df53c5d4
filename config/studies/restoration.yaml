title: "Gonzalez-Montoro and Finochietto: Survivability Analysis on Non-Triconnected Optical Networks"
networks: [gm-net0, gm-net1, gm-net2]
effort_scale: 0.5
grids:
  # Table V and Fig. 7: the paper's four models on plain shortest routes.
  # Dedicated flows are solved one by one, so that exact is quick.
  - &two {scheme: shared, failures: dual, stub_release: true, max_backups: 2, ties: first}
  - {<<: *two, scheme: dedicated, solver: exact}
  - {scheme: [restoration, distributed], failures: dual, stub_release: true, ties: first}
  # Our best. Distributed restoration optimises nothing, so it can only balance its working routes.
  - {<<: *two, ties: balanced, working: joint}
  - {<<: *two, ties: balanced, working: joint, scheme: dedicated, solver: exact}
  - {scheme: restoration, failures: dual, stub_release: true, working: joint}
  - {scheme: distributed, failures: dual, stub_release: true}
