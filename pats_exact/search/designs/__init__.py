"""Starts from a designer's tile set: fits it to the pattern, and merges its tiles.

Engines (`engines.py`) find the design's orientation and colours on growing corners. Seed inference,
which needs most colours known, carries each corner to the whole pattern (`carrying.py`).
`fitting.py` runs the two.

Shrinking a working set by uniting its glues is also the idea of Alhambra (Evans and Winfree). Here
it is a search of the lattice above one partition (`beam/merging.py`), whose cost does not depend on
the pattern's size.
"""
