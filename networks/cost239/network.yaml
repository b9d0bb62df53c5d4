provenance: public
