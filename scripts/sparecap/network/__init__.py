"""The network model, its readers and its stored form."""
