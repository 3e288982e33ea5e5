"""Ways to run one technique alone, which the tests of several share."""

from itertools import islice

import naive
from pats_exact.compiling.frames import EXHAUSTED, FOUND, PAUSED, WHOLE_TREE
from pats_exact.model.grids import count_distinct
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.model.simulator import check
from pats_exact.search.board.setup import BoardSearch
from pats_exact.search.job import Job
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.tuning import Tuning

PLENTY = 10**12


ENGINES = {
    "board": lambda grid, limit, frames=WHOLE_TREE: BoardSearch(Problem(grid), limit, frames),
    "lattice": lambda grid, limit, frames=WHOLE_TREE: Descent(
        Lattice(Problem(grid)), limit, frames
    ),
}


def leaves(search, merges=PLENTY):
    found, outcome = [], PAUSED
    while outcome != EXHAUSTED:
        outcome, _ = search.run(merges)
        if outcome == FOUND:
            found.append(naive.canonical(search.partition()))
    return sorted(found)


def checked_count(job):
    pattern = Pattern(job.problem.colours[::-1])
    return count_distinct(
        check(Question.of(pattern), system_of(job.bounds.incumbent.partition, Question.of(pattern)))
    )


def found_by(search, grid, tiles):
    """The tiles that one finder reaches. Merges and slices limit it, and never the clock."""
    (finder,) = (each for each in Tuning.finders if each.search is search)
    job = Job.of(Problem(grid), max_merges=300_000_000)
    for _ in islice(finder.steps(job, 0), 50_000):
        if job.bounds.upper <= tiles or job.finished:
            break
    return checked_count(job)
