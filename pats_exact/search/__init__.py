"""The searches of the partition lattice, a folder for each technique. Use `pats_exact.solve`.

The loose modules are what all techniques share. In a folder, `kernel.py` is the compiled code and
`setup.py` the resumable object that owns its arrays.
"""
