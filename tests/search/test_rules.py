"""Each technique for finding a rule, alone. A seed fixes the work, so the limits are generous."""

import tracemalloc
from itertools import islice

import numpy as np
import pytest

import naive
from pats_exact import generate, read_pattern, solve
from pats_exact.model.assembly import check
from pats_exact.model.generators import planted_tiles
from pats_exact.model.grids import Window, count_distinct
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern
from pats_exact.model.periods import Period, period_of
from pats_exact.search.engines.soft_rules import Counts
from pats_exact.search.framing import looks_like_noise
from pats_exact.search.heuristics import strips
from pats_exact.search.heuristics.contexts import by_contexts
from pats_exact.search.heuristics.crosshairs import by_crosshairs, marked
from pats_exact.search.heuristics.guesses import by_guesses
from pats_exact.search.heuristics.inference import infer
from pats_exact.search.heuristics.learning import by_learning
from pats_exact.search.heuristics.polishing import by_polishing
from pats_exact.search.heuristics.transducers import by_transducers
from pats_exact.search.heuristics.wallpaper import by_torus
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers


def regrown(ledger):
    pattern = Pattern(ledger.colours[::-1])
    return count_distinct(check(pattern, system_of(ledger.partition, pattern)))


def hunted(technique, grid, tiles):
    ledger = Ledger(grid, seconds=120)
    for _ in technique(ledger, seed=0):
        if ledger.upper <= tiles or ledger.finished:
            break
    return regrown(ledger)


@pytest.mark.parametrize(
    ("technique", "source", "tiles"),
    [
        (by_contexts, naive.CORPUS / "pascal-mod5-32.txt", 25),
        (by_contexts, "pascal:70,modulus=7", 49),
        (by_contexts, "automaton:80,rule=110", 8),
        (by_transducers, "multiplication:32,factor=21", 42),
        (by_transducers, "multiplication:150,factor=11", 22),
        (by_transducers, "automaton:40,rule=30", 8),
        (by_guesses, naive.CORPUS / "carpet-27.txt", 9),
        (by_guesses, "multiplication:100,factor=7", 14),
        (by_guesses, "pascal:48,modulus=4,colours=2", 16),
        (by_learning, naive.CORPUS / "planted-32-2.txt", 9),
        (by_learning, "planted:80,glues=4,colours=3,seed=1", 16),
        (by_learning, "planted:200,seed=1", 9),
        (by_learning, "planted:256,seed=5", 9),  # plain, but for a fringe along the west arm
    ],
    ids=lambda value: getattr(value, "__name__", naive.name(value)),
)
def test_hidden_rules_are_found(technique, source, tiles):
    assert hunted(technique, read_pattern(source).grid, tiles) <= tiles


@pytest.mark.parametrize("transposed", [False, True])
def test_an_automaton_that_never_forgets_is_found_along_either_axis(transposed):
    rows = [naive.noise(40, 1, 0)[0]]
    for _ in range(40):  # a cell is flipped where the ones below, to its west, count 0 or 1 mod 5
        rows.append(rows[-1] ^ ((np.cumsum(rows[-1]) - rows[-1]) % 5 < 2))
    grid = np.array(rows[1:], np.int32)
    assert hunted(by_transducers, grid.T.copy() if transposed else grid, 10) <= 10


@pytest.mark.parametrize("shape", [(1, 90), (90, 1), (2, 70), (3, 40), (20, 20)])
def test_transducers_give_only_real_tile_sets_on_noise(shape):
    assert hunted(by_transducers, naive.noise(*shape, 0), 0) <= np.prod(shape)


def test_learning_finds_unequal_numbers_of_glues():
    tiles = planted_tiles(32, 32, 6, 2, random := np.random.default_rng(3))
    assert hunted(by_learning, random.permutation(12)[tiles].astype(np.int32) % 2, 12) <= 12


def test_a_tile_set_is_read_off_a_rule_without_doubt():
    tiles = [[south ^ west] * 3 + [south, west] for south in (0, 1) for west in (0, 1)]
    rule = Counts(*np.zeros((2, 2, 2, 2, 2)))
    for colour, north, east, south, west in tiles:
        rule.north[colour, south, west, north] = rule.east[colour, south, west, east] = 10
    assert rule.likeliest().tolist() == tiles
    assert rule.doubt == pytest.approx(0, abs=1e-3)
    rule.east[0, 0, 0] = 5, 5
    assert rule.doubt == pytest.approx(10 * np.log(2), abs=1e-3)


@pytest.mark.parametrize("period", [Period(5, 4), Period(6, 3, 2)])
def test_wallpaper_costs_no_more_than_its_period(period):
    grid = period.laid_out(naive.noise(period.width, period.height, 1), (90, 70))
    assert period_of(grid, 100) == period
    assert hunted(by_torus, grid, 0) <= period.width * period.height * 2 / 3
    grid[-1, -1] ^= 1
    assert period_of(grid, 100) is None


@pytest.mark.parametrize(("flips", "most"), [([], 4), ([(100, 40)], 30)])
def test_a_windows_tiles_reach_the_whole_and_defects_cost_little(flips, most):
    grid, window = generate("sierpinski:128").grid.copy(), Window(0, 0, 16, 16)
    small = solve("sierpinski:16")
    for cell in flips:
        grid[cell] ^= 1
    ledger = Ledger(grid)
    list(infer(ledger, window, check(small.pattern, small.system), "inference", repairs=4))
    assert regrown(ledger) <= most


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
    assert hunted(by_crosshairs, grid, 0) <= most


@pytest.mark.parametrize("grid", [generate("sierpinski:40").grid, naive.noise(40, 40, 0)])
def test_crosshairs_leave_alone_what_has_no_defects_or_no_rule(grid):
    assert hunted(by_crosshairs, grid, 0) == grid.size


@pytest.mark.parametrize("seed", range(30))
def test_crosshairs_grow_any_defects_in_any_rule(seed):
    random = np.random.default_rng(seed)
    tiles = planted_tiles(9, 7, 2, 3, random)
    defects = random.random(tiles.shape) < random.uniform(0, 0.3)
    ledger = Ledger(tiles % 2 ^ defects)
    ledger.partition = marked(tiles, defects)
    assert regrown(ledger) == count_distinct(ledger.partition)


def test_crosshairs_take_little_memory_when_parts_are_named_after_cells():
    partition = np.zeros((256, 256), np.int32)
    partition[-1, -1] = partition.size - 1
    defects = np.pad(np.eye(12, dtype=bool), (0, 244))
    tracemalloc.start()
    marked(partition, defects)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * partition.size


def test_noise_is_told_from_order():
    assert all(looks_like_noise(naive.noise(32, 32, seed, 2 + seed % 3)) for seed in range(9))
    assert not any(looks_like_noise(generate(f"planted:32,seed={n}").grid) for n in range(9))


def test_workers_share_one_pass_in_strips(monkeypatch):
    monkeypatch.setattr(strips, "_FIRST_EFFORT", 500)
    monkeypatch.setattr(strips, "_MOST_EFFORT", 1500)
    ledger = Ledger(naive.noise(50, 400, 0))
    shared = strips.Strips(ledger, 6)
    run_workers(ledger, [[Activity(shared.steps(seed))] for seed in range(6)], lambda: None)
    assert regrown(ledger) == ledger.upper < 0.35 * 50 * 400


def test_a_strip_that_is_cut_off_keeps_its_work():
    ledger = Ledger(naive.noise(30, 400, 0), max_merges=3000)
    run_workers(ledger, [[Activity(strips.Strips(ledger, 1).steps(0))]], lambda: None)
    assert regrown(ledger) == ledger.upper < 30 * 400 - 100


def test_a_strip_that_starts_too_wide_narrows_and_finishes(monkeypatch):
    monkeypatch.setattr(strips, "_FIRST_EFFORT", strips._MOST_EFFORT)
    ledger = Ledger(naive.noise(30, 400, 0), max_merges=1_000_000)
    run_workers(ledger, [[Activity(strips.Strips(ledger, 1).steps(0))]], lambda: None)
    assert regrown(ledger) == ledger.upper < 0.2 * 30 * 400


def test_local_search_removes_a_needless_tail():
    result = solve("sierpinski:32")
    partition = check(result.pattern, result.system)
    partition[0] = 4 + np.arange(32)  # the south row keeps a tile for each cell
    ledger = Ledger(result.pattern.grid)
    ledger.offer(partition, "a tail")
    for _ in islice(by_polishing(ledger, 0), 2000):
        if ledger.upper == 4:
            break
    assert (regrown(ledger), ledger.tiles_from) == (4, "local search")
