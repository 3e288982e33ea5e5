"""The ways to prove a lower bound: for one pattern (`packing/`), for a motif, and for examples.

Each decides which levels to ask about. The levels themselves are in `levels/`.
"""
