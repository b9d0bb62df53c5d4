"""The compiled p-cycle routines."""
