"""Merging on all examples at once, with their colours as the evidence.

With drawn seeds, a wrong merge is best refuted by all examples together. This is the state merging
of automata learning (Lang's exbar; EDSM, by Lang, Pearlmutter and Price), and it is the paper's own
tree with the closure taken over every example. `closure.py` merges, `trials.py` looks ahead,
`descent.py` walks the tree, and `beam.py` finds tile sets.
"""
