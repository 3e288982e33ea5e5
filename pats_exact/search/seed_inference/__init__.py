"""Seed inference: with the tiles fixed, find a seed from which they grow the whole pattern.

This is Mackworth's arc consistency over the glues of each edge, with backtracking. It takes a
tile set from the window where it was found to the rest.
"""
