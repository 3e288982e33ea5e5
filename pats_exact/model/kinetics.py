"""The conditions of the kinetic tile assembly model, and what comes of simulating under them."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.choices import GMC, GSE
from pats_exact.errors import InputError

_MOST_ENERGY, _MOST_ALPHA = 100, 15
_Z = 1.959964  # for 95%


class Conditions(NamedTuple):
    """Free energies in units of RT: of one bond, and of the entropy lost in binding a tile."""

    gse: float
    gmc: float
    alpha: float = 0.0
    """It says which concentration a Gmc is, and so sets the clock. No yield depends on it."""

    @classmethod
    def of(cls, gse: float | None, gmc: float | None, alpha: float = 0) -> "Conditions":
        """One that is left out keeps the default distance from melting, where Gmc is twice Gse."""
        for name, value in (("Gse", gse), ("Gmc", gmc)):
            if value is not None and not (_is_number(value) and 0 < value <= _MOST_ENERGY):
                raise InputError(
                    f"{name} must be above 0 and at most {_MOST_ENERGY}, not {value!r}"
                )
        if not (_is_number(alpha) and abs(alpha) <= _MOST_ALPHA):
            raise InputError(f"alpha must be from -{_MOST_ALPHA} to {_MOST_ALPHA}, not {alpha!r}")
        drive = 2 * GSE - GMC
        gse = gse or (GSE if gmc is None else (gmc + drive) / 2)
        return cls(float(gse), float(gmc or max(gse, 2 * gse - drive)), float(alpha))

    @property
    def drive(self) -> float:
        """The free energy that a right tile gains by binding. At 0, assemblies melt."""
        return 2 * self.gse - self.gmc

    @property
    def nanomolar(self) -> float:
        """The concentration of each tile type."""
        return 1e9 * math.exp(self.alpha - self.gmc)

    @property
    def convention(self) -> str:
        """What must be said beside a concentration, since simulators differ in it."""
        return f"exp(alpha - Gmc) molar, with alpha = {self.alpha:g}"


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


@dataclass(frozen=True, eq=False)
class Simulation:
    """Runs of the kinetic model, each judged once it is full and its last tile is held fast."""

    gse: float
    gmc: float
    alpha: float
    runs: int
    perfect: int
    """Runs that showed exactly the pattern."""
    unfinished: int
    """Runs that stopped growing before they filled the rectangle."""
    errors: NDArray[np.int64] = field(repr=False)
    """For each cell, north row first: the finished runs in which it had the wrong colour.

    Several examples are laid over each other, at their south-west corners.
    """
    note: str = ""
    """Why runs did not finish or were left out, or a target was not reached."""
    interrupted: bool = False
    median_seconds: float | None = None
    """The time that the finished runs took to grow, in the model."""
    reliability: float | None = None
    """The predicted yield, unless nothing can grow at these energies."""
    target_yield: float | None = None
    reached: bool | None = None
    """Whether these runs confirm that the target is reached, if there was one."""

    @property
    def conditions(self) -> Conditions:
        return Conditions(self.gse, self.gmc, self.alpha)

    @property
    def nanomolar(self) -> float:
        """The concentration of each tile type."""
        return self.conditions.nanomolar

    @property
    def yield_(self) -> float:
        """The share of all runs that were perfect."""
        return self.perfect / max(1, self.runs)

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval for the yield."""
        share, weight = self.yield_, self.runs + _Z**2
        centre = (self.perfect + _Z**2 / 2) / weight
        half = _Z * math.sqrt(self.runs * share * (1 - share) + _Z**2 / 4) / weight
        return max(0.0, min(share, centre - half)), min(1.0, max(share, centre + half))
