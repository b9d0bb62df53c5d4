description: The 20-node ARPANET, as used for the p-cycles paper
provenance: public
