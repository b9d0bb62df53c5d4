description: The two-layer paper's net 4 (the synergy paper's Net3), with its IP layer
provenance: completed
