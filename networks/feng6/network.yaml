description: Stands in for the p-cycles paper's 6-node network
provenance: stand-in
