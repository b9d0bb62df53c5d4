description: The New Jersey LATA network of the partial-disjoint paper
provenance: exact
