description: The two-layer paper's net 8 (the synergy paper's Net4), with its IP layer
provenance: completed
