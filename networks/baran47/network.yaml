description: Baran's distributed network, traced from his 1964 drawing
provenance: public
