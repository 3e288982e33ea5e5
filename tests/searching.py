"""Ways to run one technique alone, which the tests of several share."""

import naive
from pats_exact.model.assembly import check
from pats_exact.model.grids import count_distinct
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern
from pats_exact.search.board.setup import BoardSearch
from pats_exact.search.compiling.frames import EXHAUSTED, FOUND, PAUSED, WHOLE_TREE
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.ledger import Ledger

PLENTY = 10**12


ENGINES = {
    "board": BoardSearch,
    "lattice": lambda grid, limit, frames=WHOLE_TREE: Descent(Lattice(grid), limit, frames),
}


def leaves(search, merges=PLENTY):
    found, outcome = [], PAUSED
    while outcome != EXHAUSTED:
        outcome, _ = search.run(merges)
        if outcome == FOUND:
            found.append(naive.canonical(search.partition()))
    return sorted(found)


def regrown(ledger):
    pattern = Pattern(ledger.colours[::-1])
    return count_distinct(check(pattern, system_of(ledger.partition, pattern)))


def hunted(technique, grid, tiles):
    ledger = Ledger(grid, seconds=120)
    for _ in technique(ledger, seed=0):
        if ledger.upper <= tiles or ledger.finished:
            break
    return regrown(ledger)
