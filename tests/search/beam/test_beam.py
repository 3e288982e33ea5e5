"""The beam, whole and in strips."""

from hypothesis import given

import naive
from pats_exact.model.problem import Problem
from pats_exact.search.beam import strips
from pats_exact.search.beam.setup import Beam
from pats_exact.search.job import Job
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import diagonals
from pats_exact.search.schedule import Activity, finish, run_threads, within
from searching import PLENTY, checked_count


@given(naive.grids(cells=8))
def test_a_beam_that_keeps_everything_is_exact(grid):
    lattice = Lattice(Problem(grid), diagonals)
    beam = Beam(lattice, 5000, grid.size)
    while beam.remaining:
        beam.run(PLENTY)
    assert lattice.count == naive.minimum(grid)


def test_workers_share_one_pass_in_strips(monkeypatch):
    monkeypatch.setattr(strips, "_FIRST_EFFORT", 500)
    monkeypatch.setattr(strips, "_MOST_EFFORT", 1500)
    job = Job.of(Problem(naive.noise(50, 400, 0)))
    shared = strips.Strips(job, 6)
    run_threads(
        job.budget, [within(job, Activity(shared.steps(n))) for n in range(6)], lambda: None
    )
    assert checked_count(job) == job.bounds.upper < 0.35 * 50 * 400


def test_a_strip_that_is_cut_off_keeps_its_work():
    job = Job.of(Problem(naive.noise(30, 400, 0)), max_merges=3000)
    finish(within(job, Activity(strips.Strips(job, 1).steps(0))))
    assert checked_count(job) == job.bounds.upper < 30 * 400 - 100


def test_a_strip_that_starts_too_wide_narrows_and_finishes(monkeypatch):
    monkeypatch.setattr(strips, "_FIRST_EFFORT", strips._MOST_EFFORT)
    job = Job.of(Problem(naive.noise(30, 400, 0)), max_merges=1_000_000)
    finish(within(job, Activity(strips.Strips(job, 1).steps(0))))
    assert checked_count(job) == job.bounds.upper < 0.2 * 30 * 400
