"""The search as published (Göös and Orponen, section 3.6): randomised, from single cells down.

Every node is a solution, and the best so far prunes the rest. The paper leaves the order of parts
open. Here they come row by row from the south-west, with the clique in random order: that reaches
its results on Sierpinski at every size, which no order from another corner or at random does.
"""
