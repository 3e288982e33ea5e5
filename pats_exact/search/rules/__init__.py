"""Rule finding: guess the small rule behind a designed pattern from one of its windows.

Each module or folder here is one finder, under the name that `stats.tiles_from` gives it, and
`proposals.py` carries their guesses to the whole pattern. They supply tile sets, and never a bound.
"""
