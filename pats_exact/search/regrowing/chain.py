"""The one loop of regrowing: make a pass, and accept its set as simulated annealing does."""

import math
from typing import Any

import numpy as np

from pats_exact.search.budget import Budget
from pats_exact.search.job import Steps
from pats_exact.search.regrowing.objective import Objective
from pats_exact.search.staircase.setup import Staircase

_SLICE = 1_000_000  # of the kernel's work, between two yields
_SETTING_UP = 20_000  # what a pass costs in Python, in the same units


def regrowing(objective: Objective[Any], budget: Budget, random_seed: int) -> Steps:
    random, beam = np.random.default_rng(random_seed), Staircase(objective.problem)
    since_yield = 0
    for chain, recipe, cost, temperature, polish in objective.moves(budget, random):
        before = beam.work
        found = yield from beam.sweep(budget, recipe, int(random.integers(2**62)))
        if found and (candidate := objective.offer(*found)):
            if polish:
                candidate = yield from polish(candidate)
            leeway = temperature * random.exponential()
            if not cost or not chain.present or cost(candidate) <= cost(chain.present) + leeway:
                chain.present = candidate
        chain.work += 1 + math.sqrt(beam.work - before)
        since_yield += _SETTING_UP + beam.work - before
        if since_yield > _SLICE or budget.finished or objective.best <= objective.least:
            since_yield = 0
            yield
