"""The commands that work on a lab's own designs, and choose the set to order."""
