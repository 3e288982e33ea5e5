"""Rule finding: guess the small rule behind a designed pattern from one of its windows.

A finder is named as in `stats.tiles_from`. They share `proposals.py`, which carries a guess to the
whole pattern, `local_search.py` and `periods.py`. They supply tile sets, and never a bound.
"""
