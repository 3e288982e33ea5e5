"""Does a tile set do the same as a design, on every seed whose rectangle the design fills?

That is undecidable in general. So the search for a proof (`invariants.py`) and the search for a
seed on which they differ (`exploring.py`) take turns (`comparing.py`), and may both give up.
"""
