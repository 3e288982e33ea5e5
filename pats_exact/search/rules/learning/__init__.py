"""Rule learning: fit a probabilistic tile set to a window, and harden it into a real one.

The fit is expectation maximisation (Dempster, Laird and Rubin), with Pearl's belief propagation
over the glues as its E step. `studies.py` has the search among fits.
"""
