"""The report on a result, as text for a terminal."""

import shlex
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from pats_exact.choices import GMC, GSE
from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.model.grids import ANY
from pats_exact.model.names import Names, inert_glues
from pats_exact.model.result import Result
from pats_exact.model.tiles import Tile
from pats_exact.solving.options import Options
from pats_exact.wording import duration, percent, plural, printable, some
from pats_exact.writers import description
from pats_exact.writers.description import Fact

_WIDTH = 100
_WHOLE_WORDS: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
_MOST_LABELS = 8
_MOST_TILES = 64
_UNRELIABLE = 0.7
_MOST_SHOWN = 16  # cells a side
_OUT_OF_REACH = 7 * 86_400  # seconds


def report(result: Result, enough: int | None = None) -> Iterator[str]:
    """The bounds, the tile table and the assembly, as far as they fit a screen."""
    stats, question, system = result.stats, result.question, result.system
    verdict = "proven minimal"
    if result.status != "optimal":
        verdict = f"not proven minimal; at least {result.lower_bound:,} are needed"
    size = f"{result.pattern.width}x{result.pattern.height}"
    if len(question.examples) > 1:
        size = plural(len(question.examples), "example")
    asked = [size, plural(len(question.colours), "colour")]
    asked += ["repeated over the quadrant"] if result.periodic else question.terms()
    if question.rotation:
        asked.append(f"turned {question.rotation} degrees anticlockwise")
    south, west = (len(set().union(*arms)) for arms in zip(*system.seeds, strict=True))
    if result.origin and not result.origin.orientation.startswith("as written"):
        verdict += f"; the design was {result.origin.orientation.partition(',')[0]}"
    lines = [
        *_first_lines(result),
        f"{result.status}: {plural(result.tile_count, 'tile type')}, {verdict}",
        f"  pattern      {', '.join(asked)}",
        *_lines(description.scope(result)),
        *_enough(result, enough),
        f"  tile set     {result.tile_count:,}, from {stats.tiles_from}; checked by the simulator",
        f"  lower bound  {result.lower_bound:,}, from {stats.bound_from}",
        f"  search       {stats.method}, {plural(stats.merges, 'merge')}, {stats.seconds:.3f} s",
        "  glues        {:,} north-south, {:,} east-west".format(*result.glue_counts),
        f"  seed         {plural(south, 'glue')} on its south arm, {west:,} on its west arm",
        *_examples(result),
        *_on_dont_care(result),
        *_inert(result),
        *_lines(description.design(result)),
        *_new_glues(result),
        *_reliability(result),
        *_work_left(result),
        "",
        *tile_table(result),
        "",
        *(_fates(result) if result.same_as else _assembly(result)),
        *_cost_of_shrinking(result),
    ]
    return (printable(line) + "\n" for line in lines)


def _first_lines(result: Result) -> Iterator[str]:
    """What a lab must not miss."""
    stock = [*description.purchase(result), *description.stock_lists(result)]
    for headline, *details in filter(None, [[*description.open_seed(result)], stock]):
        yield from (headline.text, *_lines(details), "")


def _fates(result: Result) -> Iterator[str]:
    """What became of each of a shrunk design's tiles."""
    assert result.same_as
    assert result.origin
    names, heirs = Names(result), defaultdict(list)
    for number, sources in enumerate(result.origin.sources):
        for source in sources:
            heirs[source].append(names.tile(number))
    fates = defaultdict(list)
    for tile in result.same_as.design.tiles:
        own = heirs[tile.name]
        fate = "kept" if own == [tile.name] else f"now {' or '.join(own)}"
        fates[fate if own else "on no seed tried"].append(tile.name)
    yield "What became of the design's tiles:"
    yield from _lines(
        Fact(fate, ", ".join(own)) for fate, own in islice(fates.items(), _MOST_TILES)
    )
    if len(fates) > _MOST_TILES:
        yield "  ... and more; an order lists them all"


def _lines(facts: Iterable[Fact]) -> Iterator[str]:
    for term, text in facts:
        indents: dict[str, Any] = {"initial_indent": f"  {term:12} ", "subsequent_indent": " " * 15}
        yield from textwrap.wrap(printable(text), _WIDTH, **indents, **_WHOLE_WORDS)


def _enough(result: Result, tiles: int | None) -> Iterator[str]:
    if tiles is None:
        return
    least, fewest, noun = result.lower_bound, result.tile_count, "tile"
    if result.stock:
        least, fewest, noun = result.stock.least_new, result.stock.new, "new tile"
    answer = "not decided"
    if not least <= tiles < fewest:
        answer = "yes" if fewest <= tiles else "no"
    yield f"  enough       {plural(tiles, noun)}: {answer}"


def _examples(result: Result) -> Iterator[str]:
    names = Names(result)
    for axis, (arm, glues) in enumerate((result.seed_labels or {}).items()):
        listed = [
            f"{label!r:.24} is {names.glue(axis, glue)}" for label, glue in sorted(glues.items())
        ]
        yield f"  {arm + ' labels':13}{some(listed) or 'none'}"


def _on_dont_care(result: Result) -> Iterator[str]:
    problem = result.question.problem
    if problem.has_dont_care:
        tiles = result._placed.ravel()[problem.colours.ravel() == ANY]
        shown = Counter(np.array(result.system.colours, object)[tiles]).most_common()
        listed = [f"{label!r:.24} on {count:,}" for label, count in shown]
        yield f"  don't-care   {plural(len(tiles), 'cell')}, with the colour {some(listed)}"


def _reliability(result: Result) -> Iterator[str]:
    from pats_exact.kinetics.reliability import reliability  # other commands need no kernel

    if result.periodic or result.same_as:
        return
    figure = reliability(result)
    yield f"  reliability  {percent(figure)}, the predicted yield at Gse {GSE:g} and Gmc {GMC:g}"
    if figure < _UNRELIABLE and result.tile_count <= BYTE_TILES:
        command = "pats-exact tradeoff --stock" if result.stock else "pats-exact tradeoff"
        yield f"               {command} seeks more reliable sets with a few more tiles"


def _work_left(result: Result) -> Iterator[str]:
    if (seconds := result.stats.seconds_left) is not None:
        line = f"{duration(seconds)} to settle whether {result.lower_bound} tiles are enough"
        if result.tile_count > result.lower_bound + 1:
            line += "; each tile more takes many times as long"
        yield f"  work left    {line}"


def advice(result: Result, options: Options) -> str:
    """What to try next, after an exact search that its time limit cut off."""
    stats, lower = result.stats, result.lower_bound
    is_open = lower <= (options.enough or lower) < result.tile_count
    if result.same_as:
        return ""
    if result.stock or not is_open or not options.traits.has_levels or stats.max_merges is not None:
        return ""
    if stats.seconds_left is None or stats.seconds_left > _OUT_OF_REACH:
        steps = [f"a bound above {lower} looks out of reach, but more time may find fewer tiles"]
    elif options.checkpoint:
        steps = [f"the same command goes on toward settling {lower} tiles"]
    else:
        steps = [
            f"to settle {lower} tiles, give more time, with --checkpoint FILE to keep the work"
        ]
    if options.rotate is None and result.question.is_rectangle:
        steps.append("--rotate best tries the other corners")
    if lower > len(result.question.colours):
        steps.append(f"certify --at-least {lower} proves this bound")
    return "; ".join(steps)


def _new_glues(result: Result) -> Iterator[str]:
    if result.origin and not (result.stock or result.same_as):
        for name, note in (new := description.new_glues(result))[:_MOST_LABELS]:
            yield f"  glue {name:7} {textwrap.shorten(note, 80, placeholder=' ...')}"
        if len(new) > _MOST_LABELS:
            yield f"  and {len(new) - _MOST_LABELS:,} more new glues, which an order lists"


def _inert(result: Result) -> Iterator[str]:
    names = Names(result)
    if inert := [names.glue(*glue) for glue in inert_glues(result.system)]:
        yield f"  inert glues  {some(inert)}: no tile binds to {'them' if inert[1:] else 'it'}"


def _cost_of_shrinking(result: Result) -> Iterator[str]:
    if (
        (origin := result.origin)
        and not (result.stats.method == "fit" or result.stock or result.same_as)
        and result.tile_count < origin.used
    ):
        yield ""
        yield from textwrap.wrap(
            "This smaller set is known to grow this pattern only, and may have lost the design's"
            " error correction. To compare the two yields, save it with -o shrunk.json, and run:",
            90,
        )
        yield f"  pats-exact fit {shlex.quote(origin.design)} PATTERN -o as-designed.json"
        yield "  pats-exact simulate as-designed.json"
        yield "  pats-exact simulate shrunk.json"


def tile_table(result: Result) -> Iterator[str]:
    system, names = result.system, Names(result)
    rows = [["tile", *Tile._fields[1:], "cells", "colour"]]
    for number, uses in enumerate(result.tile_uses[:_MOST_TILES]):
        last = system.colours[number]
        if note := names.tile_note(number):
            last += f"  {textwrap.shorten(note, 60, placeholder=' ...')}"
        glues = names.sides(system.glues[number].tolist())
        rows.append(list(map(printable, [names.tile(number), *glues, str(uses), last])))
    widths = [max(5, *map(len, column)) for column in zip(*rows, strict=True)]
    for *aligned, last in rows:
        yield "  ".join([*map(str.rjust, aligned, widths), last])
    if len(system) > _MOST_TILES:
        yield f"... and {len(system) - _MOST_TILES:,} more; -o FILE or --json gives them all"


def _assembly(result: Result) -> Iterator[str]:
    system, names = result.system, Names(result)
    if max(len(system.seed_south), len(system.seed_west)) <= _MOST_SHOWN:
        rows = [list(map(names.tile, row)) for row in result.assembly.tolist()]
        south = [names.glue(0, glue) for glue in system.seed_south]
        west = [names.glue(1, glue) for glue in system.seed_west[::-1]]
        pitch = max(len(name) for row in (*rows, south, west) for name in row)
        if (pitch + 1) * (len(south) + 1) < 100:
            cell = "cell of one period" if result.periodic else "cell"
            if len(result.examples) > 1:
                cell += " of the first example"
            yield f"The tile on each {cell}, with the seed's glues to the west and south:"
            for glue, row in zip(west, rows, strict=True):
                yield f"{glue:>{pitch}} |" + "".join(f" {tile:>{pitch}}" for tile in row)
            yield " " * pitch + " +" + "-" * (pitch + 1) * len(south)
            yield " " * (pitch + 2) + "".join(f" {glue:>{pitch}}" for glue in south)
            return
    yield "To see the assembly, save the result with -o FILE, and give that to pats-exact draw."
