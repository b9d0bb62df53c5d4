description: The restoration paper's Net0, identified up to node labels
provenance: completed
