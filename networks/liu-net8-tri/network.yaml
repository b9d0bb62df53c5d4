provenance: completed
