description: The two-layer paper's net 1 (the synergy paper's Net1), with its IP layer
provenance: completed
