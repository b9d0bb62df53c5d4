title: SNDlib networks with their own demands
networks: ["topohub:sndlib/polska", "topohub:sndlib/nobel-eu", "topohub:sndlib/germany50"]
grids:
  - scheme: [shared, dedicated]
    failures: [link, node]
