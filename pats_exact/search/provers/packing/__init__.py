"""Adds up the bounds of windows that share no colour, and so share no tile.

A window's *excess* is the tiles that it needs beyond one for each of its colours. The pattern needs
its own colours plus the excesses of any such windows. A *region* is a rectangle that has only some
of the colours, and each is searched as a pattern of its own.
"""
