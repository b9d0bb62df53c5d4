description: The restoration paper's Fig. 1, a wheel
provenance: exact
