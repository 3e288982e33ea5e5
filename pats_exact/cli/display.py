"""Results and reports as text for a terminal."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pats_exact.model.kinetics import Simulation
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress, Result
from pats_exact.model.tiles import Tile
from pats_exact.model.wording import duration, plural, printable

if TYPE_CHECKING:
    from pats_exact.assurance.comparison import CrosscheckReport
    from pats_exact.checking.certificate import Verification
    from pats_exact.listing.enumerating import Enumeration

_MOST_LABELS = 8
_MOST_TILES = 40
_MOST_SHOWN = 16  # cells a side
_MOST_SETS = 20


def describe(pattern: Pattern) -> str:
    labels = [f"{label!r:.24}" for label in sorted(pattern.colours)[:_MOST_LABELS]]
    listed = ", ".join([*labels, "..."] if len(pattern.colours) > _MOST_LABELS else labels)
    colours = plural(len(pattern.colours), "colour")
    return f"a {pattern.width}x{pattern.height} pattern with {colours} ({listed})"


def progress_line(state: Progress) -> str:
    if state.task:
        return f"{state.seconds:6.1f} s  {state.task}"
    bounds = f"{state.lower_bound:,} to {state.tile_count:,} tiles"
    line = f"{state.seconds:6.1f} s  {bounds}  {state.merges:,} merges"
    if state.seconds_left is not None:
        line += f"  {duration(state.seconds_left)} to settle {state.lower_bound}"
    return line


def report(result: Result) -> Iterator[str]:
    """The bounds, the tile table and the assembly, as far as they fit a screen."""
    stats, pattern = result.stats, result.pattern
    verdict = "proven minimal"
    if result.status != "optimal":
        verdict = f"not proven minimal; at least {result.lower_bound:,} are needed"
    size = f"{pattern.width}x{pattern.height}, {plural(len(pattern.colours), 'colour')}"
    size += ", repeated over the quadrant" * result.periodic
    size += f", turned {stats.rotation} degrees anticlockwise" * bool(stats.rotation)
    lines = [
        f"{result.status}: {plural(result.tile_count, 'tile type')}, {verdict}",
        f"  pattern      {size}",
        f"  tile set     {result.tile_count:,}, from {stats.tiles_from}; regrown by the simulator",
        f"  lower bound  {result.lower_bound:,}, from {stats.bound_from}",
        f"  search       {stats.method}, {plural(stats.merges, 'merge')}, {stats.seconds:.3f} s",
        "  glues        {:,} north-south, {:,} east-west".format(*result.glue_counts),
        *_design(result),
        *_work_left(result),
        "",
        *_tile_table(result),
        "",
        *_assembly(result),
    ]
    return (printable(line) + "\n" for line in lines)


def _work_left(result: Result) -> Iterator[str]:
    if result.stats.seconds_left is not None:
        question = f"to settle whether {result.lower_bound} tiles are enough"
        further = "; each tile more takes many times as long" * (
            result.tile_count > result.lower_bound + 1
        )
        yield f"  work left    {duration(result.stats.seconds_left)} {question}{further}"


def _tile_table(result: Result) -> Iterator[str]:
    system, uses = result.system, result.tile_uses
    yield "  ".join(f"{name:>5}" for name in ("tile", *Tile._fields[1:], "cells")) + "  colour"
    for number, glues in enumerate(system.glues[:_MOST_TILES].tolist()):
        figures = "  ".join(f"{n:>5}" for n in (number, *glues, uses[number]))
        sources = result.origin.sources[number] if result.origin else ()
        line = f"{figures}  {system.colours[number]}"
        yield f"{line}  from {_some(sources)}" if sources else line
    if len(system) > _MOST_TILES:
        yield f"... and {len(system) - _MOST_TILES:,} more; -o FILE or --json gives them all"


def _some(names: Sequence[str]) -> str:
    listed, more = ", ".join(names[:_MOST_LABELS]), len(names) - _MOST_LABELS
    return f"{listed} and {more:,} more" if more > 0 else listed


def _design(result: Result) -> Iterator[str]:
    if origin := result.origin:
        line = (
            f"{origin.design}, {origin.orientation}; {origin.used} of its {origin.tiles} tiles fit"
        )
        if origin.misfits:
            line += f" all but {plural(len(origin.misfits), 'cell')}"
        yield f"  design       {line}"


def _assembly(result: Result) -> Iterator[str]:
    system = result.system
    digits = len(str(max(len(system) - 1, *system.seed_south, *system.seed_west)))
    width, height = len(system.seed_south), len(system.seed_west)
    if max(width, height) > _MOST_SHOWN:
        yield "To see the assembly, save the result with -o FILE, and give that to pats-exact draw."
        return
    cell = "cell of one period" if result.periodic else "cell"
    yield f"The tile on each {cell}, with the seed's glues to the west and south:"
    for glue, row in zip(system.seed_west[::-1], result.assembly.tolist(), strict=True):
        yield f"{glue:>{digits}} |" + "".join(f" {tile:>{digits}}" for tile in row)
    yield " " * digits + " +" + "-" * (digits + 1) * width
    yield " " * (digits + 2) + "".join(f" {glue:>{digits}}" for glue in system.seed_south)


def enumeration_lines(found: "Enumeration") -> Iterator[str]:
    sets, best = found.tile_sets, found.tile_sets[0].result
    counts = f"{plural(len(sets), 'minimal tile set')} of {plural(found.tile_count, 'tile')}"
    counts += f", from {plural(found.partitions, 'partition')}"
    if found.complete:
        yield f"complete: {counts}" + ("; the minimal set is unique" if found.unique else "")
    else:
        yield f"incomplete: {counts}; {found.cut_short}"
    yield f"Reliability ranks them, at Gse {found.gse:g} and Gmc {found.gmc:g}; it is not a yield."
    yield "\n  set  reliability  north-south glues  east-west glues"
    for number, (result, reliability) in enumerate(sets[:_MOST_SETS], 1):
        yield "{:>5}  {:>11.5g}  {:>17}  {:>15}".format(number, reliability, *result.glue_counts)
    if len(sets) > _MOST_SETS:
        yield f"... and {len(sets) - _MOST_SETS:,} more; -o DIR or --json gives them all"
    yield "\nThe first:"
    yield from map(printable, _tile_table(best))


def enumeration_record(found: "Enumeration") -> dict[str, Any]:
    sets = [
        {
            "reliability": reliability,
            "tiles": [tile._asdict() for tile in result.tiles],
            "seed": {"south": result.system.seed_south, "west": result.system.seed_west},
        }
        for result, reliability in found.tile_sets
    ]
    return {**vars(found), "complete": found.complete, "unique": found.unique, "tile_sets": sets}


def verification_record(found: "Verification") -> dict[str, Any]:
    result = found.result
    question = {"rotation": result.stats.rotation or 0, "periodic": result.periodic}
    return {
        "minimal": found.minimal,
        "tile_count": result.tile_count,
        **question,
        "findings": found.findings,
    }


def tally(report: "CrosscheckReport") -> str:
    disagreements = plural(len(report.disagreements), "disagreement")
    return f"{report.agreed:,} agreed, {report.undecided:,} undecided, {disagreements}"


def crosscheck_lines(report: "CrosscheckReport") -> Iterator[str]:
    yield tally(report)
    for name, count in report.timeouts.items():
        yield f"{name} did not finish {plural(count, 'pattern')}"
    for found in report.disagreements:
        yield printable(f"On {describe(found.pattern)}: {found.reason}")
        yield printable(f"To replay it: {found.command}")


def crosscheck_record(report: "CrosscheckReport") -> dict[str, Any]:
    found = [
        {"pattern": d.pattern.rows, "reason": d.reason, "file": str(d.path), "replay": d.command}
        for d in report.disagreements
    ]
    return {**vars(report), "disagreements": found}


def yield_line(simulation: Simulation) -> str:
    low, high = simulation.interval
    runs = f"{plural(simulation.runs, 'run')}, {simulation.unfinished:,} unfinished"
    energies = f"Gse {simulation.gse:g} and Gmc {simulation.gmc:g}"
    return f"yield {simulation.yield_:.1%} (95%: {low:.1%} to {high:.1%}) in {runs}, at {energies}"


def simulation_lines(simulation: Simulation) -> Iterator[str]:
    yield yield_line(simulation)
    if simulation.median_seconds is not None:
        yield f"median growth time {simulation.median_seconds:.3g} s, in the model"
    if simulation.reliability is not None:
        yield f"reliability {simulation.reliability:.3g}: it ranks tile sets, and is no yield"


def simulation_record(simulation: Simulation) -> dict[str, Any]:
    figures = {name: value for name, value in vars(simulation).items() if name != "errors"}
    return {"yield": simulation.yield_, "interval": simulation.interval, **figures}
