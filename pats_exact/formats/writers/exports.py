"""Writes a tile system for other simulators, and as a table (docs/exports.md)."""

import csv
import io
import json
import re
from collections.abc import Iterator
from pathlib import Path
from string import punctuation
from typing import Any
from urllib.parse import quote

import yaml

from pats_exact.choices import EXPORT_FORMATS, MODELS, SEED_STYLES
from pats_exact.formats.files import Content, PathLike, write_files
from pats_exact.formats.result_file import as_result
from pats_exact.formats.writers.palette import hex_of, palette
from pats_exact.model.assembly import NO_GLUE, TEMPERATURE, model_of
from pats_exact.model.errors import InputError
from pats_exact.model.kinetics import Conditions
from pats_exact.model.quadrant import Assembly, Size, regrow
from pats_exact.model.result import Result
from pats_exact.model.tiles import Tile

_SEED_COLOUR = (160, 160, 160)
_MARGIN = 2  # empty cells that rgrow needs around an assembly
_XGROW_COMMENT = 180  # bytes of a label; a line of over 256 breaks the parser
_XGROW_WINDOW, _XGROW_BLOCK = 768, 16  # pixels for the whole field, and for a cell at most
_SIDES = ("NORTH", "EAST", "SOUTH", "WEST")
_FORMULA = re.compile(r"\s*[=+\-@\t\r']")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")


def export(
    result: Result | PathLike,
    path: PathLike,
    format: str,
    *,
    seed_style: str | None = None,
    model: str = "atam",
    gse: float | None = None,
    gmc: float | None = None,
    size: Size | None = None,
) -> list[Path]:
    """Write the tile system as `rgrow`, `xgrow`, `tas` or `csv`; return the files written.

    The seed is `ready-made` or `self-assembling`. The default is ready-made, except in
    xgrow's format, which can place only one tile. The system is regrown in that form first.
    The model `ktam` takes the energies `gse` and `gmc`. A periodic result is unrolled to `size`.
    """
    if format not in EXPORT_FORMATS:
        raise InputError(f"the format must be one of {', '.join(EXPORT_FORMATS)}, not {format!r}")
    if seed_style not in (None, *SEED_STYLES):
        raise InputError(f"the seed style must be {' or '.join(SEED_STYLES)}, not {seed_style!r}")
    if format == "xgrow" and seed_style == "ready-made":
        raise InputError("xgrow's format places one seed tile, so its seed must be self-assembling")
    grows = format == "xgrow" or seed_style == "self-assembling"
    conditions = _conditions(format, model, gse, gmc)
    target, named = (
        Path(path),
        NamedSystem(regrow(as_result(result), size, grows), grows, conditions),
    )
    files: dict[PathLike, Content]
    if format == "rgrow":
        files = {path: named.rgrow(as_yaml=target.suffix.lower() in (".yaml", ".yml"))}
    elif format == "xgrow":
        files = {path: named.xgrow()}
    elif format == "csv":
        files = {path: named.table()}
    else:
        stem = target.with_suffix("") if target.suffix.lower() in (".tds", ".tdp") else target
        tiles = Path(f"{stem}.tds")
        files = {tiles: named.tas_tiles(), Path(f"{stem}.tdp"): named.tas_seed(tiles.name)}
    write_files(files)
    return list(map(Path, files))


def _conditions(format: str, model: str, gse: float | None, gmc: float | None) -> Conditions | None:
    if model not in MODELS:
        raise InputError(f"the model must be {' or '.join(MODELS)}, not {model!r}")
    if model == "atam" and (gse, gmc) != (None, None):
        raise InputError("Gse and Gmc belong to the model ktam")
    if model == "ktam" and format not in ("rgrow", "xgrow"):
        raise InputError(f"the format {format} has no kinetic model; rgrow and xgrow do")
    return Conditions.of(gse, gmc) if model == "ktam" else None


def _escaped(label: str, unsafe: str = "") -> str:
    """One word of ASCII, percent-encoded, for formats that have no quoting."""
    return quote(label, safe="".join(set(punctuation) - set(unsafe + "%")))


def _brief(label: str) -> str:
    """A label for a comment in xgrow's format, cut short if its parser could not take it whole."""
    for length in range(min(len(label), _XGROW_COMMENT), 0, -1):
        if len(text := _escaped(label[:length], unsafe="{}")) <= _XGROW_COMMENT:
            return text + "..." if length < len(label) else text
    return ""


def _inert(label: str) -> str:
    """An apostrophe in front keeps a spreadsheet from running a label as a formula."""
    return f"'{label}" if _FORMULA.match(label) and not _PLAIN_NUMBER.fullmatch(label) else label


class NamedSystem:
    """The simulator's own model, with names. Users' labels are never part of a name."""

    def __init__(self, assembly: Assembly, grows: bool, conditions: Conditions | None) -> None:
        system = assembly.system
        self.model = model = model_of(system, grows)
        self.count, self.conditions = len(system), conditions
        self.names = [
            *(f"t{number}" for number in range(self.count)),
            "corner",
            *(f"south{x}" for x in range(model.width)),
            *(f"west{y}" for y in range(model.height)),
        ]
        seeds, shown = len(self.names) - self.count, palette([*dict.fromkeys(system.colours)])
        self.labels = [*system.colours, *[""] * seeds]
        self.colours = [*(shown[label] for label in system.colours), *[_SEED_COLOUR] * seeds]
        self.tiles: list[list[int]] = model.glues.tolist()
        self.strengths: list[int] = model.strengths.tolist()
        numbers = model.numbers.tolist()
        first_link = self.strengths.index(TEMPERATURE)
        self.glue_names = [
            f"{'v' if vertical else 'h'}{number}" if number >= 0 else f"seed{glue - first_link}"
            for glue, (number, vertical) in enumerate(zip(numbers, model.vertical, strict=True))
        ]
        self.glue_names[NO_GLUE] = ""

    def _site(self, x: int, y: int, rows: int) -> tuple[int, int]:
        """Row and column on a canvas whose row 0 is north, with the seed at the bottom left."""
        return rows - _MARGIN - 2 - y, _MARGIN + 1 + x

    def rgrow(self, as_yaml: bool) -> str:
        record = self.rgrow_record()
        if as_yaml:
            return yaml.safe_dump(record, sort_keys=False, default_flow_style=None, width=2**30)
        return json.dumps(record, indent=1) + "\n"

    def rgrow_record(self) -> dict[str, Any]:
        model, kinetic = self.model, self.conditions
        size = [side + 1 + 2 * _MARGIN for side in (model.height, model.width)]
        return {
            "model": "kTAM" if kinetic else "aTAM",
            **(kinetic._asdict() if kinetic else {"threshold": TEMPERATURE}),
            "canvas_type": "square",
            "size": size,
            "tiles": [
                {
                    "name": f"{name} {self.labels[tile]}".rstrip(),
                    "edges": [self.glue_names[glue] or 0 for glue in self.tiles[tile]],
                    "stoic": int(tile < model.loose),
                    "color": hex_of(self.colours[tile]),
                }
                for tile, name in enumerate(self.names)
            ],
            "bonds": [
                {"name": name, "strength": strength}
                for name, strength in zip(self.glue_names[1:], self.strengths[1:], strict=True)
            ],
            "seed": [
                [*self._site(x, y, size[0]), self.names[t]] for x, y, t in model.seed.tolist()
            ],
        }

    def xgrow(self) -> Iterator[str]:
        needed = max(self.model.width, self.model.height) + 1 + 2 * _MARGIN
        size = max(32, 1 << (needed - 1).bit_length())
        yield "tile edges matches {{N E S W}*}\n"
        yield f"num tile types={len(self.tiles)}\nnum binding types={len(self.strengths) - 1}\n"
        yield "tile edges={\n"
        for name, label, colour, glues in zip(
            self.names, self.labels, self.colours, self.tiles, strict=True
        ):
            remark = f"{name} {_brief(label)}".rstrip()
            yield f"{{{' '.join(map(str, glues))}}}[1]({hex_of(colour)}) % {remark}\n"
        yield f"}}\nbinding strengths={{{' '.join(map(str, self.strengths[1:]))}}}\n"
        row, column = self._site(-1, -1, size)
        yield f"size={size}\nseed={row},{column},{self.count + 1}\n"
        yield f"block={max(1, min(_XGROW_BLOCK, _XGROW_WINDOW // size))}\n"
        if self.conditions:  # no stop: stray tiles outside the rectangle would count toward it
            yield f"Gse={self.conditions.gse:g}\nGmc={self.conditions.gmc:g}\n"
        else:
            yield f"fsmax={(self.model.width + 1) * (self.model.height + 1)}\nT={TEMPERATURE}\n"

    def tas_tiles(self) -> Iterator[str]:
        for name, label, colour, glues in zip(
            self.names, self.labels, self.colours, self.tiles, strict=True
        ):
            sides = list(zip(_SIDES, glues, strict=True))
            lines = [
                f"TILENAME {name}",
                f"LABEL {_escaped(label)}",
                *(f"{side}BIND {self.strengths[glue]}" for side, glue in sides),
                *(f"{side}LABEL {self.glue_names[glue]}" for side, glue in sides),
                f"TILECOLOR {hex_of(colour)}",
                "CREATE",
            ]
            yield "\n".join(lines) + "\n\n"

    def tas_seed(self, tile_file: str) -> Iterator[str]:
        yield f"{tile_file}\nTemperature={TEMPERATURE}\n"
        yield from (f"{self.names[t]} {x + 1} {y + 1}\n" for x, y, t in self.model.seed.tolist())

    def table(self) -> str:
        """One row for each tile in solution. The byte-order mark tells spreadsheets it is UTF-8."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(["tile", *Tile._fields])
        for tile in range(self.model.loose):
            glues = (self.glue_names[glue] for glue in self.tiles[tile])
            writer.writerow([self.names[tile], _inert(self.labels[tile]), *glues])
        return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
