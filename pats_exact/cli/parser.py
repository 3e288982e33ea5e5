"""The grammar of the command line. This imports no solver, so `--help` is immediate."""

import argparse
import math
from collections.abc import Callable
from functools import cache, wraps
from itertools import chain
from typing import Any, NoReturn

from pats_exact import __version__, choices
from pats_exact.errors import InputError
from pats_exact.model.options import options_of, size
from pats_exact.readers.settings import Settings
from pats_exact.solving.options import Asking, Options

_PATTERN = (
    "a text, CSV, image, workbook, numpy or JSON file (first line north), - for standard input,"
    " or a generator such as sierpinski:32 or random:6x6,seed=1; several are examples"
    " for one tile set"
)
_DESIGN = "a result, an xgrow, rgrow or TAS file, or a table of tiles"
_HEADINGS = {Asking: "the question", Options: "the search", Settings: "reading odd files"}
_STARTING = "warm_start stock"
_OF_THE_PAPER = "trace best_first restart_after"


class _Help(argparse.RawDescriptionHelpFormatter):
    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
        """With just the arguments that must be given."""
        needed = [each for each in actions if each.required or not each.option_strings]
        super().add_usage(usage, [*needed, argparse.Action([], "options", "?")], (), prefix)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_Help, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _words(text: str) -> list[str]:
    return text.split(",")


def _pair(text: str) -> tuple[str, str]:
    label, sign, colour = text.rpartition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"{text!r:.40} needs an = after its label")
    return label, colour


def build_parser() -> argparse.ArgumentParser:
    purposes = {
        "find a tile set": (
            ("solve", "find a smallest tile set for a pattern, or for examples", _solve),
            ("shrink", "find the fewest tiles that do what a design does, on every seed", _shrink),
            ("show", "print a pattern as it is read, and count its labels", _show),
            ("generate", "write a pattern, such as a fractal or a circuit", _generate),
        ),
        "try a tile set": (
            ("fit", "lay a design on a pattern, and merge none of its tiles", _fit),
            ("grow", "run a tile set on a seed of your choice", _grow),
            ("draw", "draw a result as SVG, PNG or PDF, or as an interactive page", _draw),
        ),
        "choose a set to order": (
            ("tradeoff", "seek the most reliable tile set for each number of tiles", _tradeoff),
            ("enumerate", "list every minimal tile set, the most reliable first", _enumerate),
            ("simulate", "estimate a result's yield, or find the conditions for one", _simulate),
            ("export", "write a result as an order for a lab, or for a simulator", _export),
        ),
        "prove and check": (
            ("certify", "write a proof that so many tiles are needed", _certify),
            (
                "verify",
                "check a result or a certificate, or compare two sets on every seed",
                _verify,
            ),
            ("crosscheck", "compare the searches with the independent oracles", _crosscheck),
        ),
    }
    listed = (
        f"{purpose}:\n" + "".join(f"  {name:12}{summary}\n" for name, summary, _ in own)
        for purpose, own in purposes.items()
    )
    parser = _Parser(
        prog="pats-exact",
        usage="%(prog)s COMMAND ...",
        description="Find the fewest DNA tile types that grow a pattern from an L-shaped seed,\n"
        "and prove that no fewer will do.\n\n" + "\n".join(listed),
        epilog="Try: pats-exact solve sierpinski:32",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(
        prog=parser.prog,
        dest="command",
        required=True,
        metavar="COMMAND",
        help="one of those; each has its own --help",
    )
    for name, summary, add_arguments in chain(*purposes.values()):
        command = commands.add_parser(name, description=summary)
        add_arguments(command)
        command.add_argument("-q", "--quiet", action="store_true", help="no progress or remarks")
        summary = "log each bound, window and tile set, and the time of each technique"
        command.add_argument("-v", "--verbose", action="store_true", help=summary)
    return parser


def _converting(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    @wraps(parse, updated=())
    def convert(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _flags(
    command: argparse.ArgumentParser, owner: type, names: str = "", but: str = "", under: str = ""
) -> None:
    """The flags of all the owner's options, or of those named. One that is not given is None."""
    groups = cache(command.add_argument_group)
    for name, (summary, kind, short_flag, heading) in options_of(owner):
        if name in (names.split() or [name]) and name not in but.split():
            flags = [f"--{each.replace('_', '-')}" for each in (name, short_flag) if each]
            takes: dict[str, Any] = {"action": "store_true"}
            if kind:
                takes = {"type": _converting(kind.parse), "metavar": kind.metavar}
                takes["choices"] = kind.choices
            groups(under or heading or _HEADINGS[owner]).add_argument(
                *flags, default=None, help=summary, **takes
            )


def _unrolling(command: argparse.ArgumentParser) -> None:
    command.add_argument("result", metavar="RESULT", help="a result file, as solve -o writes it")
    summary = "the cells that a periodic result is unrolled to; default: a few periods"
    command.add_argument("--size", type=_converting(size), metavar="WxH", help=summary)
    command.add_argument("--example", type=int, metavar="N", help="which example, counted from 1")


def _energies(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--gse",
        type=float,
        metavar="G",
        help=f"free energy of a bond, in RT; default {choices.GSE:g}",
    )
    add("--gmc", type=float, metavar="G", help="entropic cost of binding; default 2 Gse - 1")


def _alpha(command: argparse.ArgumentParser) -> None:
    summary = "a concentration is exp(alpha - Gmc) molar; default 0"
    command.add_argument("--alpha", type=float, metavar="A", help=summary)


def _palette(command: argparse.ArgumentParser) -> None:
    add, summary = command.add_argument, "the colour of a label: a name such as teal, or #008080"
    add("--palette", type=_pair, nargs="+", action="extend", metavar="LABEL=COLOUR", help=summary)


def _result_output(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--json", action="store_true", help="print the result file and nothing else"
    )
    command.add_argument("-o", "--output", metavar="RESULT", help="write the result file")


def _solve(command: argparse.ArgumentParser) -> None:
    command.add_argument("sources", nargs="+", metavar="PATTERN", help=_PATTERN)
    _result_output(command)
    _flags(command, Options, "time_limit", under="how long to search")
    _flags(command, Asking)
    _flags(command, Options, _STARTING)
    _flags(command, Options, but=f"time_limit {_STARTING} {_OF_THE_PAPER}")
    _flags(command, Settings)
    _flags(command, Options, _OF_THE_PAPER)


def _seed_labels(add: Callable[..., object]) -> None:
    summary = (
        "the glues that a seed may offer on that arm, with commas; default: all that tiles take"
    )
    add("--south", metavar="LABELS", help=summary)
    add("--west", metavar="LABELS", help="the same for the west arm")


def _shrink(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("design", metavar="DESIGN", help=_DESIGN)
    _seed_labels(add)
    summary = "let the glues that no tile takes change; by default they stay on their cells"
    add("--free-outputs", action="store_true", help=summary)
    _result_output(command)
    _flags(command, Options, "time_limit max_merges random_seed workers")


def _show(command: argparse.ArgumentParser) -> None:
    command.add_argument("sources", nargs="+", metavar="PATTERN", help=_PATTERN)
    _flags(command, Asking, "dont_care examples drawn_seed")
    _flags(command, Settings)


def _fit(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("design", metavar="DESIGN", help=_DESIGN)
    add("sources", nargs="+", metavar="PATTERN", help=_PATTERN)
    add("--as-written", action="store_true", help="do not turn or mirror the design")
    _result_output(command)
    _flags(command, Asking, but="periodic")
    _flags(command, Options, "time_limit")
    _flags(command, Settings)


def _grow(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("tiles", metavar="RESULT|DESIGN", help=_DESIGN)
    summary = (
        "seed labels or glue names from the corner on, as in 0110 or v1,v0; default: the result's"
    )
    add("--south", metavar="WORD", help=summary)
    add("--west", metavar="WORD", help="the same for the west arm")
    add("--size", type=_converting(size), metavar="WxH", help="a short word repeats to fill this")
    add("--json", action="store_true", help="print the pattern as JSON")
    add("-o", "--output", metavar="FILE", help="write the pattern: text, .csv, .json, .npy or .png")


def _enumerate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("sources", nargs="+", metavar="PATTERN|RESULT|CERTIFICATE_DIR", help=_PATTERN)
    add("--limit", type=int, metavar="N", help="stop once there are more than N sets, and list N")
    _energies(command)
    add("--json", action="store_true", help="print the list as JSON")
    add("-o", "--output", metavar="DIR", help="write each set as a result file, the best first")
    _flags(command, Asking, but="periodic")
    _flags(command, Options, "time_limit workers")
    _flags(command, Settings)


def _tradeoff(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("sources", nargs="+", metavar="PATTERN|RESULT", help=_PATTERN)
    add("--max-tiles", type=int, metavar="N", help="default: 2 to 4 times the fewest found")
    _energies(command)
    summary = f"the most runs of each simulated set; default {choices.RUNS}, but 0 with --json"
    add("--runs", type=int, metavar="N", help=summary)
    summary = "a tile set to be no worse than, or a first search for the fewest tiles"
    add("--warm-start", metavar="RESULT|DESIGN|cpsat|sat|beam", help=summary)
    add("--json", action="store_true", help="print the sets as JSON")
    add("-o", "--output", metavar="DIR", help="write each set as a result file, and a plot")
    _flags(command, Asking, but="periodic")
    _flags(command, Options, "stock time_limit max_merges random_seed workers")
    _flags(command, Settings)


def _verify(command: argparse.ArgumentParser) -> None:
    command.add_argument("source", metavar="RESULT|CERTIFICATE_DIR|DESIGN")
    summary = "also check that the result is for this; with drawn seeds, that it grows these too"
    command.add_argument("--pattern", nargs="+", action="extend", metavar="PATTERN", help=summary)
    command.add_argument("--json", action="store_true", help="print the verdict as JSON")
    add = command.add_argument_group("the same on every seed").add_argument
    add(
        "--against", metavar="DESIGN", help="prove that the set does the same as this, or refute it"
    )
    _seed_labels(add)
    add("--time-limit", type=float, metavar="SECONDS", help=f"default {choices.TIME_LIMIT:g}")
    _flags(command, Asking, "examples drawn_seed")
    _flags(command, Options, "workers")
    _flags(command, Settings)


def _certify(command: argparse.ArgumentParser) -> None:
    command.add_argument("sources", nargs="+", metavar="PATTERN|RESULT", help=_PATTERN)
    command.add_argument("-o", "--output", metavar="CERTIFICATE_DIR", required=True)
    summary = "default auto: the search's tree, and DRAT where it is in reach"
    command.add_argument("--proof", choices=choices.PROOFS, default="auto", help=summary)
    summary = "certify just that K tiles are needed, whether or not they are enough"
    command.add_argument("--at-least", type=int, metavar="K", help=summary)
    _flags(command, Asking)
    _flags(command, Options, "time_limit workers warm_start scheduler")
    _flags(command, Settings)


def _crosscheck(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("patterns", nargs="*", metavar="PATTERN", help=_PATTERN)
    add(
        "--random",
        type=int,
        metavar="N",
        help="random patterns to add; default 100 if none is given",
    )
    add("--size", type=_converting(size), metavar="WxH", help="their size; default: varied")
    add("--colours", type=int, metavar="K", help="their colours; default: 1 to 5")
    add("--random-seed", "--seed", type=int, default=0, metavar="N", help="picks them; default 0")
    summary = f"for each solver on each pattern; default {choices.CROSSCHECK_TIME_LIMIT:g}"
    add(
        "--time-limit",
        type=float,
        default=choices.CROSSCHECK_TIME_LIMIT,
        metavar="SECONDS",
        help=summary,
    )
    summary = "methods; default bnb,paper,cpsat,sat"
    add("--solvers", type=_words, metavar="NAME,NAME,...", help=summary)
    add("--wide", action="store_true", help="patterns of 30 to 300 cells, checked in other ways")
    add("--json", action="store_true", help="print the report as JSON")
    _flags(command, Asking, but="periodic")
    _flags(command, Settings, but="colours")


def _generate(command: argparse.ArgumentParser) -> None:
    add, scope = command.add_argument, "where the generator has"
    summary = "sierpinski, counter, pascal, automaton, multiplication, checkerboard, random, ..."
    add("spec", metavar="NAME:SIZE", help=summary)
    add("--colours", type=int, metavar="K", help=f"{scope} them; default 2")
    add("--random-seed", "--seed", type=int, metavar="N", help=f"{scope} one; default 0")
    add("-o", "--output", metavar="FILE", help="text, .csv, .json, .npy or .png; default: print")


def _draw(command: argparse.ArgumentParser) -> None:
    _unrolling(command)
    add = command.add_argument
    add("-o", "--output", metavar="FILE", required=True, help=".svg, .png, .pdf or .html")
    _palette(command)
    summary = "what the key calls a label's colour, such as V=supply"
    add("--key", type=_pair, nargs="+", action="extend", metavar="LABEL=NAME", help=summary)
    add("--no-title", dest="title", action="store_false", help="leave a figure's title out")
    summary = f"the parts of a figure; default {','.join(choices.PANELS)}"
    add("--panels", type=_words, default=choices.PANELS, metavar="NAME,...", help=summary)
    summary = "name the tile in each cell; default: if there is room"
    add("--numbers", action=argparse.BooleanOptionalAction, help=summary)
    add("--edges", action="store_true", help="colour the edges by glue")


def _export(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _unrolling(command)
    command.set_defaults(example=1)
    add("--format", choices=choices.EXPORT_FORMATS, required=True)
    add("--seed-style", choices=choices.SEED_STYLES, help="default ready-made, but not for xgrow")
    add("--model", choices=choices.MODELS, default="atam", help="default atam; ktam is kinetic")
    _energies(command)
    _alpha(command)
    summary = "for rgrow, .json or .yaml; for an order, .xlsx"
    add("-o", "--output", metavar="FILE", required=True, help=summary)


def _simulate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _unrolling(command)
    _energies(command)
    _alpha(command)
    summary = "find the fastest Gse and Gmc that reach this yield, such as 0.9, at up to 1 uM"
    add("--target-yield", type=float, metavar="Y", help=summary)
    add(
        "--runs",
        type=int,
        default=choices.RUNS,
        metavar="N",
        help=f"assemblies to grow; default {choices.RUNS}",
    )
    add("--time-limit", type=float, default=math.inf, metavar="SECONDS", help="default: none")
    add("--workers", type=int, metavar="N", help="default: the cores available")
    _palette(command)
    add("--json", action="store_true", help="print the figures as JSON")
    add("-o", "--output", metavar="FILE", help="map where errors fall, as .svg, .png or .pdf")
