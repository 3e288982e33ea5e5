"""Find the fewest DNA tile types that grow a pattern, and prove that no fewer will do.

The names in `__init__.pyi` are the public API; every submodule is internal. They are imported on
first use, so that `pats-exact --help` loads no solver.
"""

import lazy_loader

__version__ = "0.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
