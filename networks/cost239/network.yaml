description: The COST239 European network
provenance: public
