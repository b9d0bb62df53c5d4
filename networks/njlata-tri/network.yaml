description: Stands in for the partial-disjoint paper's 3-connected Net11x22
provenance: stand-in
