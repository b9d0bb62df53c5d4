description: Stands in for the restoration paper's Net1
provenance: stand-in
