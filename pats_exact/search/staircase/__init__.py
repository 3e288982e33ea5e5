"""A beam for layouts and drawings, whose state is a tile table and a staircase of glues.

Cells are placed from the south-west, so all that the future needs to know of them is the glues
along their edge. A state is then a few hundred bytes, and is copied whole.
"""
