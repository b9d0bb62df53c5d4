description: Stands in for the two-layer paper's net 2, with an invented IP layer
provenance: stand-in
