"""The searches of the partition lattice. Internal: use `pats_exact.solve`."""
