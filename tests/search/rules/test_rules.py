"""Each rule finder, alone. A seed fixes the work, so the limits are generous."""

import tracemalloc

import numpy as np
import pytest

import naive
from pats_exact import Pattern, generate, read_pattern, solve
from pats_exact.model.generators import planted_tiles
from pats_exact.model.grids import count_distinct
from pats_exact.model.partitions import system_of
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.model.simulator import check
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job
from pats_exact.search.rules.crosshairs import by_crosshairs, marked
from pats_exact.search.rules.guessed_glues.guesses import by_guessed_glues
from pats_exact.search.rules.learning.studies import by_learning
from pats_exact.search.rules.local_search import Parameters, polish
from pats_exact.search.rules.periods import Period, period_of
from pats_exact.search.rules.torus import by_torus
from pats_exact.search.rules.transducers import by_transducers
from searching import found_by


@pytest.mark.parametrize(
    ("technique", "source", "tiles"),
    [
        (by_crosshairs, naive.CORPUS / "pascal-mod5-32.txt", 25),
        (by_crosshairs, "pascal:70,modulus=7", 49),
        (by_crosshairs, "automaton:80,rule=110", 8),
        (by_transducers, "multiplication:32,factor=21", 42),
        (by_transducers, "multiplication:150,factor=11", 22),
        (by_transducers, "automaton:40,rule=30", 8),
        (by_guessed_glues, naive.CORPUS / "carpet-27.txt", 9),
        (by_guessed_glues, "multiplication:100,factor=7", 14),
        (by_guessed_glues, "pascal:48,modulus=4,colours=2", 16),
        (by_learning, naive.CORPUS / "planted-32-2.txt", 9),
        (by_learning, "planted:80,glues=4,colours=3,seed=1", 16),
        (by_learning, "planted:200,seed=1", 9),
        (by_learning, "planted:256,seed=5", 9),  # plain, but for a fringe along the west arm
    ],
    ids=lambda value: getattr(value, "__name__", naive.name(value)),
)
def test_hidden_rules_are_found(technique, source, tiles):
    assert found_by(technique, read_pattern(source).grid, tiles) <= tiles


@pytest.mark.parametrize("transposed", [False, True])
def test_an_automaton_that_never_forgets_is_found_along_either_axis(transposed):
    rows = [naive.noise(40, 1, 0)[0]]
    for _ in range(40):  # a cell is flipped where the ones below, to its west, count 0 or 1 mod 5
        rows.append(rows[-1] ^ ((np.cumsum(rows[-1]) - rows[-1]) % 5 < 2))
    grid = np.array(rows[1:], np.int32)
    assert found_by(by_transducers, grid.T.copy() if transposed else grid, 10) <= 10


@pytest.mark.parametrize("shape", [(1, 90), (90, 1), (2, 70), (3, 40), (20, 20)])
def test_transducers_give_only_real_tile_sets_on_noise(shape):
    assert found_by(by_transducers, naive.noise(*shape, 0), 0) <= np.prod(shape)


@pytest.mark.parametrize("period", [Period(5, 4), Period(6, 3, 2)])
def test_wallpaper_costs_no_more_than_its_period(period):
    grid = period.laid_out(naive.noise(period.width, period.height, 1), (90, 70))
    assert period_of(grid, 100) == period
    assert found_by(by_torus, grid, 0) <= period.width * period.height * 2 / 3
    grid[-1, -1] ^= 1
    assert period_of(grid, 100) is None


@pytest.mark.parametrize(
    ("spec", "flips", "most"),
    [
        ("sierpinski:300", [(250, 170)], 13),
        ("automaton:100,rule=110", [(70, 41)], 25),
        ("sierpinski:64", [(9, 50), (9, 20), (40, 20), (33, 60)], 40),
    ],
)
def test_crosshairs_pay_for_defects_by_the_size_of_the_rule(spec, flips, most):
    grid = generate(spec).grid.copy()
    for cell in flips:
        grid[cell] ^= 1
    assert found_by(by_crosshairs, grid, 0) <= most


def test_crosshairs_add_nothing_to_a_rule_without_defects():
    assert found_by(by_crosshairs, generate("sierpinski:40").grid, 0) == 4


def test_crosshairs_leave_noise_alone():
    assert found_by(by_crosshairs, naive.noise(40, 40, 0), 0) == 40 * 40


@pytest.mark.parametrize("seed", range(30))
def test_crosshairs_grow_any_defects_in_any_rule(seed):
    random = np.random.default_rng(seed)
    tiles = planted_tiles(9, 7, 2, 3, random)
    defects = random.random(tiles.shape) < random.uniform(0, 0.3)
    job = Job.of(Problem(tiles % 2 ^ defects))
    pattern, partition = Pattern(job.problem.colours[::-1]), marked(tiles, defects)
    assert count_distinct(
        check(Question.of(pattern), system_of(partition, Question.of(pattern)))
    ) == count_distinct(partition)


def test_crosshairs_take_little_memory_when_parts_are_named_after_cells():
    partition = np.zeros((256, 256), np.int32)
    partition[-1, -1] = partition.size - 1
    defects = np.pad(np.eye(12, dtype=bool), (0, 244))
    tracemalloc.start()
    marked(partition, defects)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * partition.size


def test_a_polished_guess_is_credited_to_its_finder():
    result = solve("sierpinski:32")
    labels = check(result.question, result.system)
    labels[0] = 4 + np.arange(32)
    job = Job.of(Problem(result.pattern.grid))
    list(
        polish(
            job, job.problem, labels, 20, np.random.default_rng(0), Source("a finder"), Parameters()
        )
    )
    assert job.bounds.upper < 36
    assert job.bounds.incumbent.source == Source("a finder")
