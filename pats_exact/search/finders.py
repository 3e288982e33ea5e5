"""What `auto` runs beside the lattice beam. A new finder is added here, and nowhere else."""

from typing import Any

from pats_exact.search.rules import crosshairs, shifting, torus, transducers
from pats_exact.search.rules.guessed_glues import guesses
from pats_exact.search.rules.learning import studies
from pats_exact.search.staircase import regrowing
from pats_exact.search.technique import Technique

FINDERS: tuple[Technique[Any], ...] = (
    shifting.TECHNIQUE,
    crosshairs.TECHNIQUE,
    torus.TECHNIQUE,
    transducers.TECHNIQUE,
    guesses.TECHNIQUE,
    studies.TECHNIQUE,
    regrowing.TECHNIQUE,
)
