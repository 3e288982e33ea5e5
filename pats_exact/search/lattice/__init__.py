"""The lattice: one constructible partition of any size, which merges move up and undo moves back.

This is the most general tile assignment of Göös and Orponen (sections 3.2 and 3.3), kept as a
congruence closure. `descent.py` walks their tree on it, and most other techniques build on it.
"""
