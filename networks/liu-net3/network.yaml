description: The two-layer paper's net 3 (the synergy paper's Net2), with its IP layer
provenance: completed
