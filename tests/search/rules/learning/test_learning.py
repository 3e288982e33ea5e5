"""Rule learning."""

import numpy as np
import pytest

from pats_exact.model.generators import planted_tiles
from pats_exact.search.rules.learning.batches import RUNS
from pats_exact.search.rules.learning.kernel import Network, propagate
from pats_exact.search.rules.learning.setup import Learner
from pats_exact.search.rules.learning.soft_rules import Counts
from pats_exact.search.rules.learning.studies import by_learning
from searching import found_by


@pytest.mark.parametrize(("up", "across", "room"), [(2, 2, 4), (2, 3, 4), (1, 5, 5), (2, 3, 10)])
def test_belief_propagation_is_exact_on_a_row(up, across, room):
    random, row = np.random.default_rng(0), np.array([[0, 1, 1]], np.int32)
    rule = random.random((2, up, across, 2, room, RUNS), np.float32)
    rule[..., 0, up:, :] = rule[..., 1, across:, :] = 0
    ahead, back = np.ones((2, 2, 4, 2, room, RUNS), np.float32)
    shapes = rule.shape[:-1], row.shape, (up, across, 2), (2, room)
    usage, *others = (np.zeros((*shape, RUNS), np.float32) for shape in shapes)
    propagate(Network((0,) * room, row, rule, ahead, back, usage, *others))

    expected = np.zeros(rule.shape)
    for glues in np.ndindex(*[up] * 6, *[across] * 4):
        south, north, beside = glues[:3], glues[3:6], glues[6:]
        entries = [
            (row[0, x], south[x], beside[x], *output)
            for x in range(3)
            for output in enumerate((north[x], beside[x + 1]))
        ]
        weight = np.prod([rule[each] for each in entries], axis=0)
        for entry in entries:
            expected[entry] += weight
    expected *= 6 / expected.sum(axis=(0, 1, 2, 3, 4))
    assert np.allclose(usage * rule, expected, atol=1e-4)


@pytest.mark.parametrize("glues", [(1, 1), (3, 2), (2, 7)])
def test_the_surprise_at_a_row_is_exact(glues):
    random, row = np.random.default_rng(0), [0, 1, 1, 0, 1]
    rule = Counts(*(1e6 * table for table in Counts.drawn(2, glues, random)))
    learner = Learner(np.array([row], np.int32), [rule])
    learner.step()

    colour = rule.north.sum(axis=3) / rule.north.sum(axis=(0, 3))
    east = rule.east / rule.east.sum(axis=3, keepdims=True)
    chances = np.full(glues[1], 1 / glues[1])
    for shade in row:
        chances = chances @ (colour[shade, ..., None] * east[shade]).mean(axis=0)
    assert learner.surprise() == pytest.approx(-np.log(chances.sum()), abs=1e-3)


def test_learning_finds_unequal_numbers_of_glues():
    tiles = planted_tiles(32, 32, 6, 2, random := np.random.default_rng(1))
    assert found_by(by_learning, random.permutation(12)[tiles].astype(np.int32) % 2, 12) <= 12


def test_a_tile_set_is_read_off_a_rule_without_doubt():
    tiles = [[south ^ west] * 3 + [south, west] for south in (0, 1) for west in (0, 1)]
    rule = Counts(*np.zeros((2, 2, 2, 2, 2)))
    for colour, north, east, south, west in tiles:
        rule.north[colour, south, west, north] = rule.east[colour, south, west, east] = 10
    assert rule.likeliest().rows() == tiles
    assert rule.doubt == pytest.approx(0, abs=1e-3)
    rule.east[0, 0, 0] = 5, 5
    assert rule.doubt == pytest.approx(10 * np.log(2), abs=1e-3)
