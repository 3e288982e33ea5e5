"""What the commands print, other than the report on a result."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pats_exact.cli.report import tile_table
from pats_exact.model.kinetics import Simulation
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, RatedSet, Result
from pats_exact.storage.result_file import example_records, seed_record
from pats_exact.wording import a_size, duration, plural, printable, standing

if TYPE_CHECKING:
    from pats_exact.checking.certificate import Verification
    from pats_exact.crosschecking.comparison import CrosscheckReport
    from pats_exact.designing.tradeoffs import Tradeoff
    from pats_exact.enumerating.listing import Enumeration

_MOST_LABELS = 8
_MOST_SETS, _MOST_ROWS = 20, 12


def describe(question: Question) -> str:
    own, pattern = sorted(question.colours), question.pattern
    labels = [f"{label!r:.24}" for label in own[:_MOST_LABELS]]
    listed = ", ".join([*labels, "..."] if len(own) > _MOST_LABELS else labels)
    what = f"{a_size(pattern.width, pattern.height)} pattern"
    if len(question.examples) > 1:
        what = plural(len(question.examples), "example")
    return f"{what} with {plural(len(own), 'colour')} ({listed})"


def grid_lines(rows: Sequence[Sequence[str | None]]) -> Iterator[str]:
    """As a pattern's file would have it, with a blank for a cell that is None."""
    shown = [[printable(label or " ") for label in row] for row in rows]
    pitch = max(len(label) for row in shown for label in row)
    gap = " " if pitch > 1 else ""
    return (gap.join(label.ljust(pitch) for label in row).rstrip() for row in shown)


def progress_line(state: Progress) -> str:
    if state.task:
        return f"{state.seconds:6.1f} s  {state.task}"
    bounds = f"{state.lower_bound:,} to {state.tile_count:,} tiles"
    line = f"{state.seconds:6.1f} s  {bounds}  {state.merges:,} merges"
    if state.seconds_left is not None:
        line += f"  {duration(state.seconds_left)} to settle {state.lower_bound}"
    return line


def certified(result: Result) -> str:
    what = result.question.in_words()
    if result.status == "optimal":
        return f"Certified: {result.tile_count} is the minimum for {what}."
    bounds = f"at least {result.lower_bound} and at most {result.tile_count}"
    return f"Certified: {bounds} tiles are needed for {what}."


def _on_reliability(gse: float, gmc: float) -> str:
    return f"Reliability is the predicted yield, at Gse {gse:g} and Gmc {gmc:g}."


def enumeration_lines(found: "Enumeration") -> Iterator[str]:
    sets, best = found.tile_sets, found.tile_sets[0].result
    counts = f"{plural(len(sets), 'minimal tile set')} of {plural(found.tile_count, 'tile')}"
    counts += f", from {plural(found.partitions, 'partition')}"
    if found.complete:
        yield f"complete: {counts}" + ("; the minimal set is unique" if found.unique else "")
    else:
        yield f"incomplete: {counts}; {found.cut_short}"
    yield _on_reliability(found.gse, found.gmc)
    yield "\n  set  reliability  north-south glues  east-west glues"
    for number, (result, reliability) in enumerate(sets[:_MOST_SETS], 1):
        yield "{:>5}  {:>11.5g}  {:>17}  {:>15}".format(number, reliability, *result.glue_counts)
    if len(sets) > _MOST_SETS:
        yield f"... and {len(sets) - _MOST_SETS:,} more; -o DIR or --json gives them all"
    yield "\nThe first:"
    yield from map(printable, tile_table(best))


def _set_record(result: Result, reliability: float) -> dict[str, Any]:
    return {
        "reliability": reliability,
        "tiles": [tile._asdict() for tile in result.tiles],
        **({} if result.question.is_rectangle else {"examples": [*example_records(result)]}),
        **seed_record(result),
    }


def enumeration_record(found: "Enumeration") -> dict[str, Any]:
    sets = [_set_record(*each) for each in found.tile_sets]
    return {**vars(found), "complete": found.complete, "unique": found.unique, "tile_sets": sets}


def tradeoff_lines(found: "Tradeoff", is_saved: bool) -> Iterator[str]:
    sets, first = found.tile_sets, found.tile_sets[0].result
    yield printable(f"The most reliable sets found for {first.question.in_words()}.")
    if first.stock:
        yield f"The first keeps {first.stock.kept:,} in stock, and needs {first.stock.new:,} new."
    else:
        yield f"The smallest has {standing(first.tile_count, first.lower_bound)}."
    yield _on_reliability(found.gse, found.gmc)
    heading = "tiles  glues  rivals  reliability  simulated yield (95%)"
    yield f"\n  new  {heading}" if first.stock else f"\n{heading}"
    spread = {round(n * (len(sets) - 1) / (_MOST_ROWS - 1)) for n in range(_MOST_ROWS)}
    shown = [each for n, each in enumerate(sets) if n in spread or each.simulation]
    yield from map(_front_row, shown)
    if len(shown) < len(sets):
        yield f"... and {len(sets) - len(shown)} more in between"
    yield from (f"{note[0].upper()}{note[1:]}." for note in found.notes)
    if any(each.simulation for each in sets):
        yield "Only a few sets, spread over the front, are simulated."
    elif not found.notes:
        yield "It was interrupted." if found.interrupted else "None was simulated, as --runs is 0."
    if not is_saved:
        yield "\n-o DIR saves each set, to simulate and to order, with a plot."


def _front_row(rated: RatedSet) -> str:
    result, reliability, rivals, tally = rated
    row = f"{result.tile_count:5}{sum(result.glue_counts):7}{rivals:8.2f}{reliability:13.3g}"
    if result.stock:
        row = f"{result.stock.new:5}  {row}"
    if not tally:
        return f"{row}     -"
    low, high = tally.interval
    return f"{row}  {tally.yield_:4.0%} ({low:.0%} to {high:.0%}) in {plural(tally.runs, 'run')}"


def tradeoff_record(found: "Tradeoff") -> dict[str, Any]:
    sets = [
        {
            "tile_count": result.tile_count,
            **({"new": result.stock.new} if result.stock else {}),
            "rivals": rivals,
            "simulation": tally and simulation_record(tally),
            **_set_record(result, reliability),
        }
        for result, reliability, rivals, tally in found.tile_sets
    ]
    return {**vars(found), "lower_bound": found.tile_sets[0].result.lower_bound, "tile_sets": sets}


def verification_record(found: "Verification") -> dict[str, Any]:
    result, question = found.result, found.result.question
    return {
        "minimal": found.minimal,
        "tile_count": result.tile_count,
        "lower_bound": found.lower_bound,
        "rotation": question.rotation or 0,
        **{name: getattr(question, name) for name in ("periodic", "dont_care", "seed_period")},
        "examples": len(question.examples),
        "drawn_seed": question.drawn_seed,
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
        yield printable(f"On {describe(Question.of(found.pattern))}: {found.reason}")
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
    if simulation.reached:
        flags = f"--gse {simulation.gse:g} --gmc {simulation.gmc:g}"
        yield f"the target is reached with {flags}, as these fresh runs confirm:"
    yield yield_line(simulation)
    convention = simulation.conditions.convention
    yield f"concentration {simulation.nanomolar:.3g} nM of each tile type: {convention}"
    if (seconds := simulation.median_seconds) is not None:
        hours = f"{seconds / 3600:,.0f}" if seconds > 360_000 else f"{seconds / 3600:.3g}"
        yield f"median growth time {seconds:.3g} s, or {hours} hours, in the model"
    if simulation.reliability is not None:
        yield f"reliability {simulation.reliability:.3g}: the predicted yield"


def simulation_record(simulation: Simulation) -> dict[str, Any]:
    figures = {name: value for name, value in vars(simulation).items() if name != "errors"}
    derived = {"interval": simulation.interval, "nanomolar": simulation.nanomolar}
    return {"yield": simulation.yield_, **derived, **figures}
