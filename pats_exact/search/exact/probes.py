"""Quick, incomplete searches that often find a level's solution long before the full one.

Solutions crowd into the small part of the tree where new tiles are introduced late. A probe
allows the last new tile only deep in the tree, the one before it a little sooner, and so on.
How late a solution's tiles come depends on where the search starts, so several starts race.
Probes only ever supply tile sets, never bounds.
"""

from itertools import islice, product

from pats_exact.compiling.frames import FOUND, PAUSED
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Source
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.job import Job, Steps


def probe(
    job: Job,
    limit: int,
    size: float,
    worker: int,
    workers: int,
    source: Source,
    parameters: Parameters,
) -> Steps:
    """Probe a tree of about `size` merge attempts with falling patience, as one of the workers."""
    problem = job.problem
    starts = board.first_cells(job.problem)[: parameters.probe_starts]
    budget = int(min(parameters.probe_share * size / workers, 2**60))
    probes = product(range(4 * limit, limit, -2), starts)
    for patience, start in islice(probes, worker, None, workers):
        root, outcome = board.starting_at(problem, limit, start), PAUSED
        search = board.BoardSearch(problem, limit, root, patience)
        while outcome == PAUSED:
            if budget <= 0:
                return
            outcome, merges = search.run(min(job.budget.allowance(), budget))
            job.budget.spend(merges)
            budget -= merges
            if outcome == FOUND:
                job.offer(search.partition(), source)
            yield
