"""The branch and bound: the searches that prove lower bounds.

The tree and its bound are from Göös and Orponen (sections 3.4 to 3.6). Here it is walked by
iterative deepening, which asks "are K tiles enough?" for rising K. Read `deepening.py` first, and
then `iteration.py`, which is the work on one K. The other files are its policies.
"""
