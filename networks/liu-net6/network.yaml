description: Stands in for the two-layer paper's net 6, with an invented IP layer
provenance: stand-in
