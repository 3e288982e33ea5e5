"""The predicted yield: its naive twin, its sampling, and yields that rgrow has given."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from pats_exact import InputError, Tile, TileSystem, generate, reliability, solve
from pats_exact.kinetics import reliability as module
from pats_exact.model.partitions import result_of
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Question

REACH = 16


def clump(rule, south, west, rival):
    """Row by row, what grows from a rival on the first cell; and the cells where that stops."""
    rows, stops, below = [], [], list(south)
    for y, glue in enumerate(west):
        row = []
        for x in range(len(rows[-1]) if rows else len(south)):
            tile = rule.get((below[x], glue)) if x or y else rival
            if tile is None:
                stops.append((x + y, below[x], glue))
                break
            row.append(tile)
            below[x], glue = tile.north, tile.east
        if not row:
            break
        rows.append(row)
    return rows, stops


def risk_from_the_south(tiles, grid, wanted, gse, gmc):
    """That of the rivals which match their south input, straight from docs/yields.md."""
    rule = {(tile.south, tile.west): tile for tile in reversed(tiles)}
    occupancy, drive, total = math.exp(gse - gmc), 2 * gse - gmc, 0
    height, width = len(grid), len(grid[0])
    for y, x in list(np.ndindex(height, width))[:-1]:
        right = [row[x : x + REACH] for row in grid[y : y + REACH]]
        south, west = [tile.south for tile in right[0]], [row[0].west for row in right]
        wait = min(math.sqrt((x + 1) / y) if y else x + 1, 2 * occupancy**-0.5)
        gaps = 0.1 * min(y, 2 * occupancy**-0.5) / (x + 1)
        for rival in (tile for tile in tiles if tile.south == south[0] and tile != grid[y][x]):
            rows, stops = clump(rule, south, west, rival)
            agrees = [ours == theirs for ours, theirs in zip(rows[0], right[0], strict=False)]
            strip = [*agrees, True].index(True)
            tries = 1 + 2.1 * (1 - math.exp(-drive)) * ((wait if strip > 1 else 0.5) + gaps)
            if stops:
                _, below, beside = min(stops, key=lambda stop: stop[0])
                rescuers = sum((t.south == below) + (t.west == beside) for t in tiles)
                thick = sum(map(len, rows)) - max(len(rows), len(rows[0]))
                odds = 0.5 * occupancy * drive**3 * max(1, rescuers) * wait * strip**2
                total += tries / (1 + math.exp(-drive * thick) / odds)
                continue
            cells = np.ndindex(len(rows), len(rows[0]))
            spoils = any(wanted[y + j][x + i] not in ("?", rows[j][i].colour) for j, i in cells)
            if x + REACH < width:
                spoils |= [row[-1].east for row in rows] != [row[-1].east for row in right]
            if y + REACH < height:
                spoils |= [tile.north for tile in rows[-1]] != [tile.north for tile in right[-1]]
            total += tries * spoils
    return occupancy * total


def naive_reliability(result, gse=8.5, gmc=16):
    tiles = [*result.tiles, *result.unused_tiles]
    mirrored = [Tile(t.colour, t.east, t.north, t.west, t.south) for t in tiles]
    placed, wanted = result.assembly[::-1], np.array(result.pattern.rows[::-1])
    total = 0
    for own, cells, colours in ((tiles, placed, wanted), (mirrored, placed.T, wanted.T)):
        grid = [[own[tile] for tile in row] for row in cells]
        total += risk_from_the_south(own, grid, colours, gse, gmc)
    return math.exp(-total)


def any_set(spec, **terms):
    return solve(spec, method="beam", max_merges=3000, workers=1, **terms)


@pytest.mark.parametrize("conditions", [{}, {"gse": 9.5, "gmc": 17}, {"gse": 7, "gmc": 13.6}])
@pytest.mark.parametrize(
    "spec", ["random:1x7", "random:6", "counter:4x19", "circuit:20x12", "random:19x3,colours=3"]
)
def test_the_kernel_agrees_with_its_naive_twin(spec, conditions):
    result = any_set(spec)
    risks = (-math.log(rate(result, **conditions)) for rate in (reliability, naive_reliability))
    assert next(risks) == pytest.approx(next(risks), rel=0.006)  # it stops at odds of 200


def test_a_dont_care_cell_forgives_and_an_unused_tile_does_not():
    chance = random.Random(0)
    rows = [[chance.choice("01??") for _ in range(7)] for _ in range(6)]
    result = any_set(rows, dont_care="?")
    spare = replace(result, unused_tiles=(result.tiles[0]._replace(colour="x", west=10**9),))
    for each in (result, spare):
        assert reliability(each) == pytest.approx(naive_reliability(each), abs=1e-3)
    assert reliability(spare) < reliability(result)


def in_blocks(result):
    placed = result.assembly[::-1]
    parts = np.kron(4 * placed, np.ones((2, 2), int)) + np.tile([[0, 1], [2, 3]], placed.shape)
    rows = np.array(result.pattern.rows).repeat(2, axis=0).repeat(2, axis=1)
    return result_of(parts.astype(np.int32), Question.of(Pattern(rows.tolist())), 1)


def test_it_is_near_what_rgrow_gives():
    """The figures are from 4,000 runs, and for the blocks from 400."""
    small, large = solve("sierpinski:8"), solve("sierpinski:16")
    assert reliability(small) == pytest.approx(0.848, abs=0.04)
    assert reliability(large) == pytest.approx(0.460, abs=0.06)
    assert reliability(in_blocks(small)) == pytest.approx(0.97, abs=0.06)


def test_examples_give_their_mean_unless_one_is_picked():
    result = solve(examples=["sierpinski:4", "sierpinski:16", "sierpinski:9x5"])
    each = [reliability(result, example=number) for number in (1, 2, 3)]
    assert reliability(result) == pytest.approx(sum(each) / 3)
    assert each[1] == pytest.approx(reliability(solve("sierpinski:16")))
    with pytest.raises(InputError, match="no example 4"):
        reliability(result, example=4)


@pytest.mark.parametrize(
    "asked",
    [
        {"pattern": "sierpinski:200"},
        {"examples": [generate(f"sierpinski:{3 + n % 17}x9") for n in range(400)]},
    ],
)
def test_a_sample_repeats_and_stands_for_all_cells(asked, monkeypatch):
    result, conditions = solve(**asked), {"gse": 13, "gmc": 25}
    sampled = reliability(result, **conditions)
    assert sampled == reliability(result, **conditions)
    monkeypatch.setattr(module, "_MOST_SITES", 10**6)
    whole = reliability(result, **conditions)
    assert sampled != whole
    assert math.log(sampled) == pytest.approx(math.log(whole), rel=0.08)


def test_a_set_without_rivals_never_errs():
    result = solve(["ab", "ba"])
    tiles = [Tile("a", 0, 0, 1, 1), Tile("b", 1, 1, 0, 0)]
    assert reliability(replace(result, system=TileSystem(tiles, (0, 1), (0, 1)))) == 1


@pytest.mark.parametrize(("gse", "gmc"), [(100, 1e-9), (1e-9, 1e-9), (50, 99.99)])
def test_extreme_conditions_still_give_a_share(gse, gmc):
    assert 0 <= reliability(solve("random:5"), gse=gse, gmc=gmc) <= 1
