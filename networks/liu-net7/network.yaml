description: Stands in for the two-layer paper's net 7, with an invented IP layer
provenance: stand-in
