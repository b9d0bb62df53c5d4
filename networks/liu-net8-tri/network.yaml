description: liu-net8 with the partial-disjoint paper's four added links
provenance: completed
