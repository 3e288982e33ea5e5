"""Finds the fastest conditions that reach a target yield, in few runs.

For a given rate of errors, growth is fastest at one distance from melting, so only Gse is sought.
Minus the logarithm of the yield is nearly in proportion to that of the predicted one. Each round of
runs measures the proportion better, and the prediction then says where to run next.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from functools import cache
from numbers import Real

import numpy as np

from pats_exact.errors import InputError
from pats_exact.kinetics.experiment import Experiment
from pats_exact.kinetics.reliability import risk
from pats_exact.model.kinetics import Conditions, Simulation

_DRIVE = 0.8  # twice Gse, less Gmc
_GSE = np.arange(40, 250) / 10
_NANOMOLAR = 1e-3, 1000  # at the least, growth takes decades; above the most, DNA is hard to supply
_PILOT_RUNS, _PILOT_YIELD, _MOST_PILOTS = 40, 0.5, 5
_MARGIN = 0.75  # the share of the allowed failures that is aimed at
_FAILURES_SEEN, _MOST_RUNS = 25, 5000  # a round has the runs to see so many, if it can


def require_target(target: object, gse: object, gmc: object) -> None:
    if target is not None and not (isinstance(target, Real) and 0 < float(target) < 1):
        raise InputError(f"the target yield must be above 0 and below 1, as is 0.9, not {target!r}")
    if target is not None and (gse, gmc) != (None, None):
        raise InputError("a target yield chooses Gse and Gmc, so give neither with it")


def fastest_conditions(
    experiment: Experiment, target: float, runs: int, alpha: float
) -> Simulation:
    """The last round, whose runs are fresh: they had no part in choosing its conditions."""
    on_the_line = (Conditions(gse, round(2 * gse - _DRIVE, 1), alpha) for gse in _GSE.tolist())
    choices = [each for each in on_the_line if _NANOMOLAR[0] <= each.nanomolar <= _NANOMOLAR[1]]

    @cache
    def risk_at(step: int) -> float:
        return max(1e-12, risk(experiment.assemblies, choices[step]))

    measured, estimated, last = 0.1, 0.1, len(choices) - 1  # their ratio begins as a weak guess

    def round_of(runs: int, wanted: float, least: int = 0) -> tuple[int, Simulation]:
        nonlocal measured, estimated
        allowed = -math.log(wanted) * estimated / measured
        step = bisect_left(range(last), True, least, key=lambda each: risk_at(each) <= allowed)
        tally = experiment.run(choices[step], runs)
        weight = tally.perfect + 0.1  # a round of failures alone says little of how bad it is
        measured = measured / 2 - weight * math.log((tally.perfect + 0.5) / (tally.runs + 0.5))
        estimated = estimated / 2 + weight * risk_at(step)  # nearer rounds count for more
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
