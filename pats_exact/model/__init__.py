"""Patterns, tiles and results as plain values, and the simulator that checks them."""
