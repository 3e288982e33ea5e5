"""Passes an oracle's bounds to the ledger."""

from pats_encodings import Bounds, TileSet
from pats_exact.choices import Notify
from pats_exact.model.assembly import check
from pats_exact.model.grids import Window
from pats_exact.model.pattern import Pattern
from pats_exact.model.tiles import Tile, TileSystem
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.search.ledger import Ledger, Steps

NAMES = {"cpsat": "CP-SAT", "sat": "CaDiCaL"}


def system_from(tile_set: TileSet, pattern: Pattern) -> TileSystem:
    tiles = (Tile(pattern.colours[colour], *glues) for colour, *glues in tile_set.tiles)
    return TileSystem(tiles, tile_set.south, tile_set.west)


def consult(
    oracle: Oracle, ledger: Ledger, pattern: Pattern, solver: str, workers: int, notify: Notify
) -> Steps:
    """Pass a solver's bounds to the ledger. Its tile sets are regrown on the way."""
    name, last = NAMES[solver], Bounds(0)
    job = oracle.stream("narrow", pattern.grid.tolist(), solver, ledger.seconds_left, workers)
    try:
        for bounds in job:
            if isinstance(bounds, Bounds):
                if bounds.refusal != last.refusal:
                    notify(f"{bounds.refusal}; only windows are searched")
                if bounds.tile_set and bounds.upper != last.upper:
                    source = "the oracle's sweep of rows" if bounds.swept else name
                    ledger.offer(check(pattern, system_from(bounds.tile_set, pattern)), source)
                last = bounds
                ledger.prove(bounds.lower, name, bounds.window and Window(0, 0, *bounds.window))
            yield
    except OracleError as error:
        notify(f"{name} stopped: {error}")
    finally:
        job.close()
