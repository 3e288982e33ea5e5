"""Benchmarks. `python -m benchmarks --quick` runs them; docs/benchmarks.md has the method."""
