"""Rule learning."""

import numpy as np
import pytest

from pats_exact.model.generators import planted_tiles
from pats_exact.search.rules.learning import kernel as belief_kernel
from pats_exact.search.rules.learning.batches import RUNS
from pats_exact.search.rules.learning.soft_rules import Counts
from pats_exact.search.rules.learning.studies import by_learning
from searching import found_by


@pytest.mark.parametrize(("up", "across"), [(2, 2), (2, 3)])
def test_belief_propagation_is_exact_on_a_row(up, across):
    random, row = np.random.default_rng(0), np.array([[0, 1, 1]], np.int32)
    rule = random.random((2, up * across, up + across, RUNS), np.float32)
    ahead, back = np.ones((2, 2, 4, up + across, RUNS), np.float32)
    usage, fit = np.zeros_like(rule), np.zeros((1, 3, RUNS), np.float32)
    scratch = np.zeros((3, up * across, RUNS), np.float32)
    belief_kernel.propagate(row, up, rule, ahead, back, usage, fit, scratch)

    expected = np.zeros(rule.shape)
    for glues in np.ndindex(*[up] * 6, *[across] * 4):
        south, north, beside = glues[:3], glues[3:6], glues[6:]
        entries = [
            (row[0, x], across * south[x] + beside[x], side)
            for x in range(3)
            for side in (north[x], up + beside[x + 1])
        ]
        weight = np.prod([rule[each] for each in entries], axis=0)
        for entry in entries:
            expected[entry] += weight
    expected *= 6 / expected.sum(axis=(0, 1, 2))
    assert np.allclose(usage * rule, expected, atol=1e-4)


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
