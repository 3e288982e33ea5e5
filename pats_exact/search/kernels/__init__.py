"""Code that Numba compiles, with its vector types and its cache."""
