"""`certify` and `crosscheck`, which drive the solvers."""
