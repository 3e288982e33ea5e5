"""The fewest tiles that do the same as a design on every seed.

Examples that the design has grown give a lower bound, and smaller sets to try. Each of those is
proven the same, or else the seeds on which it differs join the examples.
"""
