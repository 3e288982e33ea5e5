"""Starts from a designer's tile set: fits it to the pattern, and merges its tiles.

Shrinking a working set by uniting its glues is also the idea of Alhambra (Evans and Winfree). Here
it is a search of the lattice above one partition (`beam/merging.py`), whose cost does not depend on
the pattern's size.
"""
