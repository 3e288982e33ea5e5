"""The grammar of the command line. This imports no solver, so `--help` is immediate."""

import argparse
import re
from typing import Any, NoReturn

from pats_exact import __version__, choices
from pats_exact.model.errors import InputError

_PATTERN = (
    "a text, CSV, image, workbook, numpy or JSON file (first line north), - for standard input,"
    " or a generator such as sierpinski:32 or random:6x6,seed=1"
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([0-9]{1,12})(?:[xX]([0-9]{1,12}))?", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 4x5")
    return int(match[1]), int(match[2] or match[1])


def _pair(text: str) -> tuple[str, str]:
    label, sign, colour = text.rpartition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"{text!r:.40} is not of the form LABEL=COLOUR")
    return label, colour


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pats-exact",
        description="Find the fewest DNA tile types that grow a pattern from an L-shaped seed,"
        " and prove that no fewer will do.",
        epilog="Try: pats-exact solve sierpinski:32",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary, add_arguments in (
        ("solve", "find a smallest tile set", _solve),
        ("fit", "lay a design on a pattern as it is, and merge nothing", _fit),
        ("enumerate", "list every minimal tile set, the most reliable first", _enumerate),
        ("verify", "check a result file or a certificate", _verify),
        ("certify", "write a proof that a tile set is minimal", _certify),
        ("crosscheck", "compare the searches with the independent oracles", _crosscheck),
        ("generate", "write a pattern", _generate),
        ("draw", "draw a result as SVG or PNG, or as an interactive page", _draw),
        ("export", "write a result for a simulator, or as an order for a lab", _export),
        ("simulate", "estimate how often a result grows right, in rgrow's kTAM", _simulate),
    ):
        command = commands.add_parser(name, help=summary, description=summary)
        add_arguments(command)
        command.add_argument("-q", "--quiet", action="store_true", help="no progress or remarks")
        summary = "log each bound, window and tile set, and the time of each technique"
        command.add_argument("-v", "--verbose", action="store_true", help=summary)
    return parser


def _time_limit(command: argparse.ArgumentParser, default: float, scope: str = "") -> None:
    summary = f"{scope}default {default:g}; inf lifts it"
    command.add_argument(
        "--time-limit", type=float, default=default, metavar="SECONDS", help=summary
    )


def _workers(command: argparse.ArgumentParser) -> None:
    command.add_argument("--workers", type=int, metavar="N", help="default: the cores available")


def _warm_start(command: argparse.ArgumentParser) -> None:
    summary = "a first search, or a tile set: a result, or an xgrow, rgrow, TAS or CSV file"
    command.add_argument("--warm-start", metavar="cpsat|sat|beam|RESULT|DESIGN", help=summary)


def _scheduler(command: argparse.ArgumentParser) -> None:
    summary = "run the exact search on Dask; FILE is a scheduler file"
    command.add_argument("--scheduler", metavar="ADDRESS|FILE|local", help=summary)


def _periodic(command: argparse.ArgumentParser) -> None:
    summary = "the pattern is a motif, repeated over the whole quadrant"
    command.add_argument("--periodic", action="store_true", help=summary)


def _question(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("the question")
    group.add_argument("--dont-care", metavar="LABEL", help="such cells may have any colour")
    seed = group.add_mutually_exclusive_group().add_argument
    summary = "the seed's south arm repeats after P glues, and its west arm after Q"
    seed("--seed-period", type=_size, metavar="P[xQ]", help=summary)
    summary = "one glue along each arm of the seed"
    seed("--uniform-seed", dest="seed_period", action="store_const", const=(1, 1), help=summary)


def _unrolling(command: argparse.ArgumentParser) -> None:
    command.add_argument("result", metavar="RESULT")
    summary = "to unroll a periodic result to; default: a few periods"
    command.add_argument("--size", type=_size, metavar="WxH", help=summary)


def _energies(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--gse", type=float, metavar="G", help=f"of a bond; default {choices.GSE:g}")
    add("--gmc", type=float, metavar="G", help="of a free tile's entropy; default 2 Gse - 1")


def _reading(
    command: argparse.ArgumentParser, colours: str = "reduce an image to K colours"
) -> None:
    add = command.add_argument_group("reading the pattern").add_argument
    add(
        "--separator", choices=choices.SEPARATORS, help="between cells; none: each character is one"
    )
    add("--encoding", metavar="NAME", help="of a text file, such as cp437")
    add("--skip-rows", type=int, default=0, metavar="N", help="drop a title or header")
    add("--skip-columns", type=int, default=0, metavar="N", help="drop an index column")
    add("--empty", metavar="LABEL", help="the colour of empty cells")
    add("--merge-alike", action="store_true", help="read Red and red, or 1 and 1.0, as one colour")
    add("--as-is", action="store_true", help="take every cell literally, however odd it looks")
    add(
        "--sheet",
        metavar="NAME",
        help="the sheet of a workbook, or an array's name in .npz or JSON",
    )
    add("--cell-size", type=int, metavar="N", help="pixels to a cell's side, in enlarged pixel art")
    add("--grid", type=_size, metavar="WxH", help="take a plot or a screenshot as so many cells")
    add("--colours", "--colors", type=int, metavar="K", help=colours)


def _solve(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("pattern", metavar="PATTERN", help=_PATTERN)
    add("--method", choices=choices.METHODS, default="auto", help="default auto")
    _time_limit(command, choices.TIME_LIMIT)
    add("--max-merges", type=int, metavar="N", help="stop after this many merge attempts")
    add("--seed", "--random-seed", type=int, default=0, metavar="N", help="of random choices")
    _workers(command)
    _warm_start(command)
    add("--checkpoint", metavar="FILE", help="save the search here, and resume it if it exists")
    _scheduler(command)
    rotations = [*map(str, choices.ROTATIONS), "best"]
    add(
        "--rotate",
        choices=rotations,
        metavar="90|180|270|best",
        help="rotate the pattern anticlockwise",
    )
    _periodic(command)
    _question(command)
    summary = "stop once K tiles are found to be enough, or not to be"
    add("--enough", type=int, metavar="K", help=summary)
    add("--best-first", action="store_true", help="method paper: take nodes by least bound")
    add("--restart-after", type=int, metavar="N", help="method paper: first restart after N merges")
    add("--trace", action="store_true", help="record tile count against merges in the result")
    add("--json", action="store_true", help="print the result file and nothing else")
    add("-o", "--output", metavar="RESULT", help="write the result file")
    _reading(command)


def _fit(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "design", metavar="DESIGN", help="a tile set: an xgrow, rgrow, TAS or CSV file, or a result"
    )
    add("pattern", metavar="PATTERN", help=_PATTERN)
    _question(command)
    _time_limit(command, choices.TIME_LIMIT)
    add("--json", action="store_true", help="print the result file and nothing else")
    add("-o", "--output", metavar="RESULT", help="write the result file")
    _reading(command)


def _enumerate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("source", metavar="PATTERN|RESULT", help=_PATTERN)
    _question(command)
    add("--limit", type=int, metavar="N", help="stop once there are more than N sets, and list N")
    _energies(command)
    _time_limit(command, choices.TIME_LIMIT)
    _workers(command)
    add("--json", action="store_true", help="print the list as JSON")
    add("-o", "--output", metavar="DIR", help="write each set as a result file, the best first")
    _reading(command)


def _verify(command: argparse.ArgumentParser) -> None:
    command.add_argument("source", metavar="RESULT|CERTIFICATE_DIR")
    command.add_argument("--pattern", help="also check that the result is for this pattern")
    command.add_argument("--json", action="store_true", help="print the verdict as JSON")
    _workers(command)
    _reading(command)


def _certify(command: argparse.ArgumentParser) -> None:
    command.add_argument("source", metavar="PATTERN|RESULT", help=_PATTERN)
    command.add_argument("-o", "--output", metavar="CERTIFICATE_DIR", required=True)
    summary = "default auto: the search's tree, and DRAT where it is in reach"
    command.add_argument("--proof", choices=choices.PROOFS, default="auto", help=summary)
    summary = "certify just that K tiles are needed, whether or not they are enough"
    command.add_argument("--at-least", type=int, metavar="K", help=summary)
    _periodic(command)
    _question(command)
    _time_limit(command, choices.TIME_LIMIT)
    _workers(command)
    _warm_start(command)
    _scheduler(command)
    _reading(command)


def _crosscheck(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("patterns", nargs="*", metavar="PATTERN", help=_PATTERN)
    add("--random", type=int, metavar="N", help="seeded patterns; default 100 if none is given")
    add("--size", type=_size, metavar="WxH", help="of the random patterns; default: varied")
    add("--seed", "--random-seed", type=int, default=0, metavar="N")
    _time_limit(command, choices.CROSSCHECK_TIME_LIMIT, "for each solver on each pattern; ")
    _question(command)
    add("--solvers", metavar="NAME,NAME,...", help="methods; default bnb,paper,cpsat,sat")
    add("--wide", action="store_true", help="patterns of 30 to 300 cells, checked in other ways")
    add("--json", action="store_true", help="print the report as JSON")
    _reading(command, colours="of the random patterns; default: 1 to 5")


def _generate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "spec",
        metavar="NAME:SIZE",
        help="sierpinski, counter, pascal, automaton, multiplication, checkerboard, random, ...",
    )
    add(
        "--colours",
        "--colors",
        type=int,
        metavar="K",
        help="where the generator has them; default 2",
    )
    add(
        "--seed",
        "--random-seed",
        type=int,
        metavar="N",
        help="where the generator has one; default 0",
    )
    add("-o", "--output", metavar="FILE", help="text, .csv, .json, .npy or .png; default: print")


def _draw(command: argparse.ArgumentParser) -> None:
    _unrolling(command)
    add = command.add_argument
    add("-o", "--output", metavar="FILE.svg|FILE.png|FILE.html", required=True)
    summary = "the colour of a label: a name such as teal, or #008080"
    add("--palette", type=_pair, nargs="+", action="extend", metavar="LABEL=COLOUR", help=summary)
    summary = f"of a figure; default {','.join(choices.PANELS)}"
    add("--panels", type=lambda text: text.split(","), metavar="NAME,...", help=summary)
    summary = "name the tile in each cell; default: if there is room"
    add("--numbers", action=argparse.BooleanOptionalAction, help=summary)
    add("--edges", action="store_true", help="colour the edges by glue")


def _export(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _unrolling(command)
    add("--format", choices=choices.EXPORT_FORMATS, required=True)
    add("--seed-style", choices=choices.SEED_STYLES, help="default ready-made, but not for xgrow")
    add("--model", choices=choices.MODELS, default="atam", help="default atam; ktam is kinetic")
    _energies(command)
    add(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help="for rgrow, .json or .yaml; for an order, .xlsx",
    )


def _simulate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _unrolling(command)
    _energies(command)
    add("--runs", type=int, default=choices.RUNS, metavar="N", help=f"default {choices.RUNS}")
    add("--json", action="store_true", help="print the figures as JSON")
    add("-o", "--output", metavar="FILE.svg|FILE.png", help="draw a map of where errors fall")
