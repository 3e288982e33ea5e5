"""Passes an oracle's bounds on to a job."""

from dataclasses import replace
from typing import Any

from pats_encodings import Bounds, TileSet, narrow
from pats_exact.choices import Notify
from pats_exact.model.grids import Window
from pats_exact.model.question import Question
from pats_exact.model.simulator import check
from pats_exact.model.tiles import Tile, TileSystem
from pats_exact.runtime.child import Child, ChildError
from pats_exact.search.bounds import Source, Witness
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job, Steps
from pats_exact.search.schedule import Activity, within
from pats_exact.solving.run import Plan, Run

SOURCES = {"cpsat": Source("CP-SAT"), "sat": Source("CaDiCaL")}
_SWEEP = Source("the oracle's sweep of rows")


def system_from(tile_set: TileSet, question: Question) -> TileSystem:
    labels, anything = question.labels, question.colours[0]
    tiles = (Tile(anything if t[0] is None else labels[t[0]], *t[1:]) for t in tile_set.tiles)
    split = question.problem.split_arm
    arms = (split(glues, axis) for axis, glues in enumerate(tile_set[1:]))
    return TileSystem(tiles, (), ())._with_seeds(zip(*arms, strict=True))


def consult(
    child: Child, job: Job, question: Question, solver: str, workers: int, notify: Notify
) -> Steps:
    """Pass a solver's bounds on to a job. Its tile sets are checked on the way."""
    name, last = SOURCES[solver], Bounds(0)
    replies = child.stream(
        narrow, job.problem.rows(), solver, job.budget.seconds_left, workers, job.problem.periods
    )
    try:
        for bounds in replies:
            if bounds is not None:
                if bounds.refusal != last.refusal:
                    notify(f"{bounds.refusal}; only windows are searched")
                if bounds.tile_set and bounds.upper != last.upper:
                    source = _SWEEP if bounds.swept else name
                    job.offer(check(question, system_from(bounds.tile_set, question)), source)
                last = bounds
                window = Window(0, 0, *bounds.window) if bounds.window else job.problem.whole
                if bounds.examples:
                    window = Window.of_corners(
                        job.problem.whole.corners[n] for n in bounds.examples
                    )
                job.bounds.prove(bounds.lower, name, [Witness(window, bounds.lower - 1)])
            yield
    except ChildError as error:
        notify(f"{name} stopped: {error}")
    finally:
        replies.close()


def plan(run: Run[Any], turns_left: int = 1) -> Plan:
    """The plan of an oracle's method, with an even part of the time for each run to come."""
    options = run.options
    part = replace(run.job, budget=Budget(run.job.budget.seconds_left / turns_left))

    def steps() -> Steps:
        with Child() as child:
            asked = run.question, options.method, options.workers, options.notify
            yield from within(part, Activity(consult(child, part, *asked)))

    return [[Activity(steps(), SOURCES[options.method])]]
