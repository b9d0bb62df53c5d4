description: Stands in for the two-layer paper's net 5, with an invented IP layer
provenance: stand-in
