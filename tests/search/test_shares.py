"""The rule by which searches share their time."""

import naive
from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Source
from pats_exact.search.exact.deepening import Outlook
from pats_exact.search.job import Job
from pats_exact.search.levels.workers import Workers
from pats_exact.search.shares import Parameters, Shares
from pats_exact.search.technique import Priors


def noise():
    return Job.of(Problem(naive.noise(12, 12, 0)), max_merges=130_000_000)


def test_a_share_decays_to_a_floor_and_comes_back_with_a_gain():
    job = noise()
    share = Shares(job, Parameters()).of_technique(Source("mine"), Priors(noise=1))
    assert share(0) > share(1) > share(5) > share(10**3) == share(10**4) > 0
    job.bounds.prove(5, Source("mine, but longer"))
    assert share(5) < share(0) / 5
    job.bounds.prove(6, Source("mine"))
    assert share(5) == 1


def test_a_level_that_fits_the_time_left_gets_nearly_all_of_it():
    def share(merges, kept=False):
        shares = Shares(noise(), Parameters(), kept)
        return shares.of_levels(Source("mine"), lambda: Outlook(merges, 0), Workers())(0)

    assert share(10**6) == share(10**12, kept=True) > 20
    assert share(10**12) < 1
