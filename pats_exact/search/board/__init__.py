"""The board: the exact search for up to 1,024 cells and 63 tiles, many cells at a time.

The tree is that of Göös and Orponen (section 3.4). A glue is a set of tiles in 16, 32 or 64 bits,
so one vector instruction looks ahead for a whole block of cells. The cell with the fewest options
comes first, as in constraint solvers, and failures steer that choice.
"""
