description: Stands in for the restoration paper's Net2
provenance: stand-in
