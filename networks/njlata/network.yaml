provenance: exact
