"""The branch and bound: the searches that prove lower bounds.

The tree and its bound are from Göös and Orponen (sections 3.4 to 3.6). Here it is walked to ask
"are K tiles enough?" for rising K. The one unit of that work is a `Level`; the `Ladder` chooses
which level is worked on.
"""
