description: The links that the restoration paper names for its Fig. 4
provenance: exact
