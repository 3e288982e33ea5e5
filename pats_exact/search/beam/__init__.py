"""Beam search: sweep the paper's tree a cell at a time, and keep only the best states.

It proves nothing, but it is what finds small tile sets for drawings and noise. `completion.py`
finishes other techniques' guesses with it, and `greedy.py` is the baseline of Ma and Lombardi.
"""
