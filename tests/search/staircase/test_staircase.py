"""The staircase beam, regrowing, and the shifting construction."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact import generate, solve
from pats_exact.model.grids import ANY, UNTIED, count_distinct
from pats_exact.model.partitions import solves, tiles_of
from pats_exact.model.problem import Problem, Row
from pats_exact.search.board.setup import BoardSearch
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS, rows, squares
from pats_exact.search.regrowing.fewest import FewestTiles, Parameters, by_regrowing
from pats_exact.search.regrowing.keeping import some_tiles_of
from pats_exact.search.regrowing.objective import Candidate
from pats_exact.search.rules import shifting
from pats_exact.search.rules.shifting import by_shifting
from pats_exact.search.schedule import finish
from pats_exact.search.staircase import kernel
from pats_exact.search.staircase.recipes import Kept, Recipe, Weights
from pats_exact.search.staircase.setup import Staircase
from pats_exact.search.staircase.state import COVERED, RIVALS
from searching import found_by, leaves


def swept(problem, width, sweep=rows, limit=254, **options):
    found = finish(Staircase(problem).sweep(Budget(), Recipe(sweep, width, limit, **options), 0))
    return found and found[0]


@given(naive.grids(cells=6), st.sampled_from(BEAM_SWEEPS), st.booleans(), st.integers(0, 2))
def test_a_beam_that_keeps_everything_is_exact(grid, sweep, holes, period):
    problem = Problem(grid + ANY if holes and grid.max() else grid, (period, period))
    partition = swept(problem, 1000, sweep)
    assert solves(partition, problem)
    assert not leaves(BoardSearch(problem, count_distinct(partition) - 1))


@given(st.lists(naive.grids(cells=3), min_size=2, max_size=3), st.integers(0, 2**20))
def test_it_is_exact_on_examples_with_tied_seeds(grids, seed):
    random, sizes = np.random.default_rng(seed), tuple(grid.shape[::-1] for grid in grids)
    south, west = (random.integers(UNTIED, 4, length) for length in np.sum(sizes, axis=0))
    colours = np.concatenate([grid.ravel() for grid in grids])[None]
    problem = Problem(colours, in_a_row=Row(sizes, (south, west)))
    solutions = [each for each in naive.refinements(colours) if solves(np.array(each), problem)]
    partition = swept(problem, 5000)
    if solutions:
        assert solves(partition, problem)
        assert count_distinct(partition) == min(count_distinct(np.array(s)) for s in solutions)
    else:
        assert partition is None


@pytest.mark.parametrize("size", ["300x3", "2x300", "70x9", "1x1", "34x34"])
@pytest.mark.parametrize("sweep", BEAM_SWEEPS[:3])
def test_any_shape_and_as_many_tiles_as_a_byte_allows(size, sweep):
    problem = Problem(generate(f"random:{size}").grid)
    partition = swept(problem, 20, sweep)
    assert solves(partition, problem)
    assert size != "34x34" or count_distinct(partition) > 150


def test_charging_for_twins_keeps_the_beam_varied(monkeypatch):
    kinds, advance = [], kernel.advance

    def watched(pool, beam, merges, work):
        states = beam.heap["state"][: beam.control["entries"][0]] // 8
        kinds[-1] += len({(*pool.words[state : state + COVERED + 1],) for state in states})
        return advance(pool, beam, merges, 20_000)

    monkeypatch.setattr(kernel, "advance", watched)
    for twin in (0, 0.1):
        kinds.append(0)
        swept(Problem(generate("circuit:24x16").grid), 200, weights=Weights(twin=twin))
    assert kinds[1] > 1.5 * kinds[0]


def test_a_pass_that_needs_more_than_its_limit_gives_nothing():
    assert swept(Problem(naive.noise(12, 12, 0)), 10, limit=9) is None


def test_equal_lines_share_a_seed_glue():
    problem = Problem(np.tile(naive.noise(3, 4, 0), 30))
    partition = swept(problem, 1, share_seed=True)
    assert solves(partition, Problem(problem.colours, (3, 0)))


def test_kept_tiles_grow_another_piece_of_their_pattern():
    small = solve("pascal:20")
    tiles = tiles_of(small.question.problem, small.assembly[::-1])[1]
    problem = Problem(generate("pascal:90").grid)
    assert count_distinct(swept(problem, 30, kept=Kept(tiles))) == 9


def test_regrowing_beats_the_lattice_beam_and_more_work_buys_fewer_tiles():
    def tiles(merges, **options):
        return solve("circuit:40x16", max_merges=merges, workers=1, method="beam", **options)

    first, again, longer = tiles(300_000), tiles(300_000), tiles(15_000_000)
    assert first.system == again.system
    assert longer.tile_count < first.tile_count
    assert longer.stats.tiles_from == "regrowing"


@pytest.mark.parametrize(
    ("spec", "is_mended"),
    [("planted:16,glues=3", True), ("circuit:14x10", False), ("random:9", False)],
)
def test_only_a_set_that_may_be_a_rule_is_regrown_in_squares(spec, is_mended):
    problem = Problem(generate(spec).grid)
    job, start = Job.of(problem), swept(problem, 300, squares)
    objective = FewestTiles(job, Parameters(chains=0), [start])
    objective.adopt(start)
    moves = islice(objective.moves(job.budget, np.random.default_rng(0)), 30)
    assert any(move.recipe.sweep is squares for move in moves) == is_mended


def test_regrowing_finds_a_layouts_few_tiles():
    assert found_by(by_regrowing, generate("circuit:20x12").grid, 28) <= 28


@pytest.mark.parametrize(("size", "most"), [("300x5", 32), ("4x200", 16), ("200x3,colours=3", 27)])
def test_a_strip_costs_no_more_than_its_words(size, most):
    assert found_by(by_shifting, generate(f"random:{size}").grid, 0) <= most


@pytest.mark.parametrize("spec", ["circuit:20x12", "random:9,seed=2", "random:24,colours=3"])
def test_the_running_sum_of_rivals_is_that_of_the_finished_set(spec, monkeypatch):
    problem, sums, laid_out = Problem(generate(spec).grid), [], Staircase._laid_out

    def compared(beam, pool, state):
        partition = laid_out(beam, pool, state)
        souths, wests = (pool.bytes[state + at + np.unique(partition)] for at in pool.offsets[1:3])
        rivals = ((souths[:, None] == souths) != (wests[:, None] == wests)).sum(axis=1)
        uses = np.unique_counts(partition).counts
        sums.append((pool.words[state // 8 + RIVALS], rivals @ uses))
        return partition

    monkeypatch.setattr(Staircase, "_laid_out", compared)
    first = swept(problem, 20, weights=Weights(rival=2))
    (parts, tiles), random = tiles_of(problem, first), np.random.default_rng(0)
    kept = some_tiles_of(
        problem, Candidate(parts, tiles), random.random(len(tiles)) < 0.7, random, 0.5
    )
    swept(problem, 20, weights=Weights(rival=2, trust=1), kept=kept)
    assert len(sums) > 1
    assert all(running == counted > 0 for running, counted in sums)


@pytest.mark.parametrize(("size", "colours", "share"), [("300x301", 2, 0.11), ("90x64", 3, 0.21)])
def test_a_thick_pattern_is_shifted_in_strips(size, colours, share):
    job = Job.of(Problem(generate(f"random:{size}", colours=colours).grid))
    list(shifting.TECHNIQUE.steps(job, 0))
    assert solves(job.bounds.incumbent.partition, job.problem)
    assert job.bounds.upper < share * job.problem.cells
