"""The one tree of parameters: every technique that `auto` runs, each with its own tuning.

`solve` passes it down, and no technique has a default of its own to fall back on.
"""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

from pats_exact.search import shares
from pats_exact.search.beam import widening
from pats_exact.search.designs import fitting
from pats_exact.search.evidence import finding
from pats_exact.search.provers import examples, quadrant
from pats_exact.search.provers.packing import portfolio
from pats_exact.search.provers.prover import ProofTechnique
from pats_exact.search.regrowing import fewest, restocking, trading
from pats_exact.search.rules import crosshairs, shifting, torus, transducers
from pats_exact.search.rules.guessed_glues import guesses
from pats_exact.search.rules.learning import studies
from pats_exact.search.technique import Technique


@dataclass(frozen=True)
class Tuning:
    provers: tuple[ProofTechnique[Any], ...] = (
        portfolio.TECHNIQUE,
        quadrant.TECHNIQUE,
        examples.TECHNIQUE,
    )
    """All that take the problem run. Clusters and checkpoints get the levels of the first."""
    finders: tuple[Technique[Any], ...] = (
        finding.TECHNIQUE,
        shifting.TECHNIQUE,
        crosshairs.TECHNIQUE,
        torus.TECHNIQUE,
        transducers.TECHNIQUE,
        guesses.TECHNIQUE,
        studies.TECHNIQUE,
        fewest.TECHNIQUE,
    )
    beam: widening.Parameters = widening.Parameters()
    sharing: shares.Parameters = shares.Parameters()
    designs: fitting.Parameters = fitting.Parameters()
    tradeoffs: trading.Parameters = trading.Parameters()
    ties: trading.Parameters = trading.Parameters(width=(10, 10), margin=0, borrowing=1, polish=0)
    """For a more reliable set of the same size."""
    stock: restocking.Parameters = restocking.Parameters()

    def changed(self, kind: type, **values: Any) -> "Tuning":
        """With these values wherever the tree has parameters of this class."""

        def visit(node: Any) -> Any:
            if isinstance(node, kind):
                return replace(node, **values)  # type: ignore[type-var]
            if is_dataclass(node) and not isinstance(node, type):
                return replace(node, **{f.name: visit(getattr(node, f.name)) for f in fields(node)})
            return tuple(map(visit, node)) if type(node) is tuple else node

        changed: Tuning = visit(self)
        return changed
