"""Find the fewest DNA tile types that grow a pattern, and prove that no fewer will do.

The names in `__all__` are the public API; every submodule is internal. They are imported on
first use, so that `pats-exact --help` loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pats_exact.assurance.certifying import Certificate as Certificate
    from pats_exact.assurance.certifying import certify as certify
    from pats_exact.assurance.comparison import CrosscheckReport as CrosscheckReport
    from pats_exact.assurance.comparison import crosscheck as crosscheck
    from pats_exact.checking.certificate import Verification as Verification
    from pats_exact.checking.certificate import verify as verify
    from pats_exact.formats.readers.reading import read_pattern as read_pattern
    from pats_exact.formats.readers.results import save_result as save_result
    from pats_exact.formats.result_file import load_result as load_result
    from pats_exact.formats.writers.drawing import draw as draw
    from pats_exact.formats.writers.exports import export as export
    from pats_exact.kinetics.reliability import reliability as reliability
    from pats_exact.kinetics.simulating import simulate as simulate
    from pats_exact.listing.enumerating import Enumeration as Enumeration
    from pats_exact.listing.enumerating import MinimalSet as MinimalSet
    from pats_exact.listing.enumerating import enumerate_sets as enumerate_sets
    from pats_exact.model.errors import CheckError as CheckError
    from pats_exact.model.errors import InputError as InputError
    from pats_exact.model.errors import InputWarning as InputWarning
    from pats_exact.model.errors import Interrupted as Interrupted
    from pats_exact.model.errors import UndecidedError as UndecidedError
    from pats_exact.model.generators import generate as generate
    from pats_exact.model.kinetics import Simulation as Simulation
    from pats_exact.model.partitions import is_constructible as is_constructible
    from pats_exact.model.partitions import most_general_assignment as most_general_assignment
    from pats_exact.model.pattern import Pattern as Pattern
    from pats_exact.model.result import Origin as Origin
    from pats_exact.model.result import Progress as Progress
    from pats_exact.model.result import Result as Result
    from pats_exact.model.result import Stats as Stats
    from pats_exact.model.tiles import Tile as Tile
    from pats_exact.model.tiles import TileSystem as TileSystem
    from pats_exact.solving.solver import solve as solve
    from pats_exact.solving.starting.fitting import fit as fit

__version__ = "0.3.0"

_EXPORTS = {
    "checking.certificate": "Verification verify",
    "assurance.certifying": "Certificate certify",
    "assurance.comparison": "CrosscheckReport crosscheck",
    "model.errors": "CheckError InputError InputWarning Interrupted UndecidedError",
    "formats.writers.drawing": "draw",
    "formats.writers.exports": "export",
    "formats.readers.reading": "read_pattern",
    "formats.result_file": "load_result",
    "formats.readers.results": "save_result",
    "kinetics.reliability": "reliability",
    "listing.enumerating": "Enumeration MinimalSet enumerate_sets",
    "kinetics.simulating": "simulate",
    "model.kinetics": "Simulation",
    "model.generators": "generate",
    "model.partitions": "is_constructible most_general_assignment",
    "model.pattern": "Pattern",
    "model.result": "Origin Progress Result Stats",
    "solving.solver": "solve",
    "solving.starting.fitting": "fit",
    "model.tiles": "Tile TileSystem",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
