"""Every finder sees its rule behind don't-care cells."""

import numpy as np
import pytest

import naive
from pats_exact import generate
from pats_exact.model.grids import ANY
from pats_exact.model.partitions import solves
from pats_exact.model.problem import Problem
from pats_exact.search.job import Job
from pats_exact.search.rules import crosshairs, shifting, torus, transducers
from pats_exact.search.rules.guessed_glues import guesses
from pats_exact.search.rules.periods import Period, period_of


def masked(grid, kind):
    y, x = np.indices(grid.shape) / (np.array(grid.shape) - 1)[:, None, None] - 0.5
    hidden = np.random.default_rng(0).random(grid.shape) < 0.02
    return np.where(hidden if kind == "specks" else x * x + y * y > 0.25, ANY, grid)


def tiles_by(finder, colours, enough):
    job = Job.of(Problem(colours.astype(np.int32)), max_merges=10**8)
    for _, _ in zip(range(3000), finder.TECHNIQUE.steps(job, 0), strict=False):
        if job.bounds.upper <= enough:
            break
    assert solves(job.bounds.incumbent.partition, job.problem)
    return job.bounds.upper


@pytest.mark.parametrize(
    ("finder", "spec", "kind", "tiles"),
    [
        (transducers, "multiplication:48,factor=11", "specks", 22),
        (transducers, "multiplication:40,factor=3", "disc", 6),
        (crosshairs, "pascal:40,modulus=5", "specks", 25),
        (crosshairs, "automaton:40,rule=30,seed=1", "disc", 8),
        (guesses, "counter:24", "specks", 4),
    ],
)
def test_a_rule_is_found(finder, spec, kind, tiles):
    assert tiles_by(finder, masked(generate(spec).grid, kind), tiles) <= tiles


@pytest.mark.parametrize("kind", ["specks", "disc"])
def test_a_motif_is_filled_from_any_copy(kind):
    motif = naive.noise(5, 4, 1, 3)
    colours = masked(np.tile(motif, (9, 8)), kind)
    assert period_of(colours, 4096) == Period(5, 4)
    assert np.array_equal(Period(5, 4).motif_of(colours), motif)
    assert tiles_by(torus, colours, 20) <= 20


def test_a_column_takes_the_colours_of_one_that_agrees():
    colours = np.tile([[1, 2], [2, 0], [0, 1]], 50)
    colours[np.arange(100) % 3, np.arange(100)] = ANY
    assert tiles_by(shifting, colours, 3) == 3
