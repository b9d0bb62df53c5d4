"""The independent replay. It stands on the network model and the plan format alone."""
