"""Regrowing: keep some tiles of a good set, forget where they stood, and sweep the pattern again.

The kept tiles are free to use, so the staircase beam builds on them wherever they fit. This is
large neighbourhood search (Shaw). `chain.py` is the loop, and an objective says what a set costs:
its tiles (`fewest.py`), its new tiles (`restocking.py`), or its tiles and errors (`trading.py`).
"""
