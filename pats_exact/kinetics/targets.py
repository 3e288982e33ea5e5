"""Finds the fastest conditions that reach a target yield, in few runs.

For a given rate of errors, growth is fastest at one distance from melting, so only Gse is sought.
Minus the logarithm of the yield is nearly in proportion to that of the reliability. Each round of
runs measures the proportion better, and the estimate then says where to run next.
"""

import math
from dataclasses import replace
from numbers import Real

import numpy as np

from pats_exact.errors import InputError
from pats_exact.kinetics.experiment import Experiment
from pats_exact.kinetics.reliability import log_reliability
from pats_exact.model.kinetics import Conditions, Simulation

_DRIVE = 0.8  # twice Gse, less Gmc
_GSE = np.arange(40, 143) / 10  # the greatest is at about 1 pM, where growth takes decades
_PILOT_RUNS, _PILOT_YIELD, _MOST_PILOTS = 40, 0.5, 5
_MARGIN = 0.75  # the share of the allowed failures that is aimed at
_FAILURES_SEEN, _MOST_RUNS = 25, 5000  # a round has the runs to see so many, if it can


def require_target(target: object, gse: object, gmc: object) -> None:
    if target is not None and not (isinstance(target, Real) and 0 < float(target) < 1):
        raise InputError(f"the target yield must be above 0 and below 1, as is 0.9, not {target!r}")
    if target is not None and (gse, gmc) != (None, None):
        raise InputError("a target yield chooses Gse and Gmc, so give neither with it")


def fastest_conditions(experiment: Experiment, target: float, runs: int) -> Simulation:
    """The last round, whose runs are fresh: they had no part in choosing its conditions."""
    _, system, placed, _ = experiment.assembly
    uses = np.bincount(placed.ravel(), minlength=len(system))
    choices = [Conditions(gse, round(2 * gse - _DRIVE, 1)) for gse in _GSE.tolist()]
    risks = np.array([-log_reliability(system.glues, uses, each) for each in choices])
    risks = np.maximum(risks, 1e-12)
    measured, estimated, last = 0.1, 0.1, len(choices) - 1  # their ratio begins as a weak guess

    def round_of(runs: int, wanted: float, least: int = 0) -> tuple[int, Simulation]:
        nonlocal measured, estimated
        too_weak = np.count_nonzero(risks * measured / estimated > -math.log(wanted))
        step = min(last, max(least, int(too_weak)))
        tally = experiment.run(choices[step], runs)
        weight = tally.perfect + 0.1  # a round of failures alone says little of how bad it is
        measured = measured / 2 - weight * math.log((tally.perfect + 0.5) / (tally.runs + 0.5))
        estimated = estimated / 2 + weight * risks[step]  # nearer rounds count for more
        return step, tally

    for _ in range(_MOST_PILOTS):
        step, tally = round_of(_PILOT_RUNS, _PILOT_YIELD)
        if experiment.is_over or abs(tally.yield_ - _PILOT_YIELD) < 0.25 or step in (0, last):
            break
    failures, step = _MARGIN * (1 - target), -1
    runs = max(runs, min(_MOST_RUNS, math.ceil(_FAILURES_SEEN / (1 - target))))
    while step < last and not experiment.is_over:
        step, fresh = round_of(runs, 1 - failures, step + 1)
        tally = fresh if fresh.runs else tally
        if fresh.runs == runs and fresh.yield_ >= target:
            return replace(tally, target_yield=target, reached=True)
    note = (
        f"a yield of {100 * target:g}% is out of reach even at 1 pM; these are the best conditions"
    )
    if experiment.is_over:
        note = f"the search ended before a yield of {100 * target:g}% was confirmed"
    return replace(tally, target_yield=target, reached=False, note=note)
