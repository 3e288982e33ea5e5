"""Reads designs: tile sets in the formats of the simulators, and as tables."""
