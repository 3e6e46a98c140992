"""The searches that need machine speed, written in the subset of Python that Numba compiles."""
