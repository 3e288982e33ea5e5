"""Options, parameters and techniques reach the search, each by its one way."""

import inspect
from dataclasses import replace

import numpy as np
import pytest

import naive
import pats_exact
from pats_exact import InputError, Pattern, generate, read_pattern, solve
from pats_exact.cli.parser import build_parser
from pats_exact.model.options import options_of
from pats_exact.model.question import Question
from pats_exact.readers.settings import Settings
from pats_exact.search.bounds import Source
from pats_exact.search.designs.fitting import Fitter
from pats_exact.search.provers.prover import ProofTechnique, Prover
from pats_exact.search.regrowing import fewest
from pats_exact.search.schedule import Activity
from pats_exact.search.tuning import Tuning
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

TERMINAL = {"command", "json", "output", "quiet", "verbose"}


@pytest.mark.parametrize(
    ("line", "function"),
    [
        ("solve p", "solve"),
        ("fit d p", "fit"),
        ("enumerate p", "enumerate_sets"),
        ("verify r", "verify compare"),
        ("shrink d", "shrink"),
        ("certify p -o d", "certify"),
        ("crosscheck", "crosscheck"),
        ("generate p", "generate"),
        ("draw r -o f", "draw"),
        ("export r --format csv -o f", "export"),
        ("simulate r", "simulate"),
    ],
)
def test_every_flag_is_a_keyword(line, function):
    functions = (getattr(pats_exact, name) for name in function.split())
    keywords = {name for each in functions for name in inspect.signature(each).parameters}
    if "reading" in keywords:
        keywords |= {name for name, _ in options_of(Settings)}
    assert (
        set(vars(build_parser().parse_args(line.split()))) - TERMINAL - {"source", "sources"}
        <= keywords
    )


def test_keywords_do_what_their_flags_do():
    assert solve("random:4", uniform_seed=True).seed_period == (1, 1)
    assert solve("random:4", random_seed=7).stats.seed == 7
    assert generate("random:4", random_seed=7) == generate("random:4,seed=7")
    assert solve("title\n01\n10\n", skip_rows=1).pattern == Pattern(["01", "10"])
    with pytest.raises(InputError):
        solve("random:4", uniform_seed=True, seed_period=2)
    with pytest.raises(InputError, match="does not apply"):
        solve([[0, 1], [1, 1]], skip_rows=1)


def searched(pattern, **options):
    return search(Question.of(pattern), Options(time_limit=np.inf, **options))[0]


def test_a_changed_parameter_reaches_its_technique():
    layout, never = generate("circuit:40x16"), {"within_reach": 0}
    usual, changed = (
        searched(layout, method="beam", max_merges=2_000_000, tuning=tuning).stats.tiles_from
        for tuning in (None, Tuning().changed(fewest.Parameters, **never))
    )
    assert (usual, changed) == ("regrowing", "beam search")


def test_a_new_lower_bound_is_one_record():
    class Knowing(Prover):
        def __init__(self, job, tiles):
            self.steps = (job.bounds.prove(tiles, Source("an argument")) for _ in range(1))

        def activities(self, thread):
            return [Activity(self.steps)]

    tuning = replace(Tuning(), provers=(ProofTechnique(Knowing, 4, lambda problem: True),))
    result = searched(generate("sierpinski:16"), tuning=tuning)
    assert (result.status, result.stats.bound_from) == ("optimal", "an argument")


@pytest.mark.parametrize(
    ("finder", "pattern", "tiles"),
    [
        ("the shifting construction", lambda: generate("random:300x4"), 16),
        ("contexts", lambda: generate("pascal:70,modulus=7"), 49),
        ("a torus", lambda: Pattern(np.tile(naive.noise(13, 12, 1), (9, 9))), 60),
        ("transducers", lambda: generate("multiplication:32,factor=21"), 42),
        ("guessed glues", lambda: generate("pascal:48,modulus=4,colours=2"), 16),
        ("rule learning", lambda: generate("planted:200,seed=1"), 9),
        ("regrowing", lambda: read_pattern("circuit:30x12"), 30),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_finder_can_win_under_auto(finder, pattern, tiles):
    result = searched(pattern(), max_merges=120_000_000, enough=tiles)
    assert (result.stats.tiles_from, result.tile_count <= tiles) == (finder, True)


def test_a_fit_that_never_ends_does_not_starve_the_search(monkeypatch):
    seen = []

    def endless(fitter):
        while not any(state.tile_count == 4 for state in seen):
            yield
        raise InputError("the search got there")

    monkeypatch.setattr(Fitter, "steps", endless)
    with pytest.raises(InputError, match="got there"):
        solve(
            "sierpinski:20",
            warm_start=solve("counter:3x8"),
            time_limit=np.inf,
            progress=seen.append,
        )


@pytest.mark.parametrize("rotate", [None, "best"])
def test_solving_a_result_again_never_adds_tiles(rotate):
    good = solve("circuit:20x12", max_merges=3_000_000, workers=1)
    assert solve(good, max_merges=100, rotate=rotate).tile_count == good.tile_count
    assert solve(good, max_merges=0, dont_care="7").tile_count == good.tile_count
    assert solve(good, max_merges=0, uniform_seed=True).seed_period == (1, 1)


def test_enumerate_takes_its_minimum_from_a_certificate(cli):
    cli("certify", "random:5,seed=2", "-o", "proof", "--proof", "tree")
    best = pats_exact.enumerate_sets("proof").tile_sets[0].result
    assert (best.stats.merges, best.stats.bound_from.split()[:2]) == (0, ["the", "certificate"])
    assert cli("enumerate", "proof").out == cli("enumerate", "random:5,seed=2").out
