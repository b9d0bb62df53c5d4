provenance: stand-in
