"""Compiled kernels, searches, bounds and MILP models. Only this package imports PuLP."""
