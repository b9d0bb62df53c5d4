description: A copy of liu-net1 that stands in for the p-cycles paper's SMALLNET
provenance: stand-in
