description: The two-layer paper's 5-node example, with its IP layer
provenance: exact
