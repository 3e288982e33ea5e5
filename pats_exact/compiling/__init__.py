"""What all kernels are built from: the compiler's settings and cache, vectors, and frames.

Numba turns each kernel into machine code for this processor on first use.
"""
