"""The paper's building blocks, against brute force."""

from hypothesis import given

import naive
from pats_exact import is_constructible, most_general_assignment


@given(naive.grids(cells=6, colours=1))
def test_constructibility_agrees_with_brute_force(grid):
    for partition in naive.refinements(grid):
        assert is_constructible(partition[::-1]) == naive.constructible(partition)


def test_most_general_assignment_equates_only_what_touches():
    system = most_general_assignment(["ab"], [["red", "red"]])
    a, b = system.tiles
    assert a.colour == b.colour == "red"
    assert a.east == b.west
    assert len({a.west, a.east, b.east}) == 3
    assert len({a.south, a.north, b.south, b.north}) == 4
