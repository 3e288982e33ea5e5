"""Passes an oracle's bounds on to a job."""

from pats_encodings import Bounds, TileSet
from pats_exact.choices import Notify
from pats_exact.model.assembly import check
from pats_exact.model.grids import Window
from pats_exact.model.pattern import Pattern
from pats_exact.model.tiles import Tile, TileSystem
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.search.bounds import Source, Witness
from pats_exact.search.job import Job, Steps

SOURCES = {"cpsat": Source("CP-SAT"), "sat": Source("CaDiCaL")}
_SWEEP = Source("the oracle's sweep of rows")


def system_from(tile_set: TileSet, pattern: Pattern) -> TileSystem:
    tiles = (Tile(pattern.colours[colour], *glues) for colour, *glues in tile_set.tiles)
    return TileSystem(tiles, tile_set.south, tile_set.west)


def consult(
    oracle: Oracle, job: Job, pattern: Pattern, solver: str, workers: int, notify: Notify
) -> Steps:
    """Pass a solver's bounds on to a job. Its tile sets are regrown on the way."""
    name, last = SOURCES[solver], Bounds(0)
    replies = oracle.stream(
        "narrow", pattern.grid.tolist(), solver, job.budget.seconds_left, workers
    )
    try:
        for bounds in replies:
            if isinstance(bounds, Bounds):
                if bounds.refusal != last.refusal:
                    notify(f"{bounds.refusal}; only windows are searched")
                if bounds.tile_set and bounds.upper != last.upper:
                    source = _SWEEP if bounds.swept else name
                    job.offer(check(pattern, system_from(bounds.tile_set, pattern)), source)
                last = bounds
                job.bounds.prove(
                    bounds.lower, name, bounds.window and Witness(Window(0, 0, *bounds.window))
                )
            yield
    except OracleError as error:
        notify(f"{name} stopped: {error}")
    finally:
        replies.close()
