"""Guessed glues: a beam fills in a rule's table as the pattern grows.

Choices are priced in bits, in the manner of minimum description length, and the prices favour the
habits of rules that people design. `guesses.py` lists those habits.
"""
