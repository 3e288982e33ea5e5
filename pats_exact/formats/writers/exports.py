"""Writes a tile system for other simulators, and as a table (docs/formats.md)."""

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

from pats_exact.choices import EXPORT_FORMATS, SEED_STYLES
from pats_exact.formats.files import Content, PathLike, write_files
from pats_exact.formats.writers.palette import hex_of, palette
from pats_exact.model.assembly import NO_GLUE, TEMPERATURE, check, model_of
from pats_exact.model.errors import InputError
from pats_exact.model.result import Result
from pats_exact.model.tiles import Tile

_SEED_COLOUR = (160, 160, 160)
_MARGIN = 2  # empty cells that rgrow needs around an assembly
_SIDES = ("NORTH", "EAST", "SOUTH", "WEST")
_FORMULA = re.compile(r"\s*[=+\-@\t\r']")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")


def export(
    result: Result, path: PathLike, format: str, *, seed_style: str | None = None
) -> list[Path]:
    """Write the tile system as `rgrow`, `xgrow`, `tas` or `csv`; return the files written.

    The seed is `ready-made` or `self-assembling`. The default is ready-made, except in
    xgrow's format, which can place only one tile. The system is regrown in that form first.
    """
    if format not in EXPORT_FORMATS:
        raise InputError(f"the format must be one of {', '.join(EXPORT_FORMATS)}, not {format!r}")
    if seed_style not in (None, *SEED_STYLES):
        raise InputError(f"the seed style must be {' or '.join(SEED_STYLES)}, not {seed_style!r}")
    if format == "xgrow" and seed_style == "ready-made":
        raise InputError("xgrow's format places one seed tile, so its seed must be self-assembling")
    grows = format == "xgrow" or seed_style == "self-assembling"
    check(result.pattern, result.system, grows)
    target, named = Path(path), _NamedSystem(result, grows)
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


def _escaped(label: str, unsafe: str = "") -> str:
    """One word of ASCII, percent-encoded, for formats that have no quoting."""
    return quote(label, safe="".join(set(punctuation) - set(unsafe + "%")))


def _inert(label: str) -> str:
    """An apostrophe in front keeps a spreadsheet from running a label as a formula."""
    return "'" * bool(_FORMULA.match(label) and not _PLAIN_NUMBER.fullmatch(label)) + label


class _NamedSystem:
    """The simulator's own model, with names. Users' labels are never part of a name."""

    def __init__(self, result: Result, grows: bool) -> None:
        self.model = model = model_of(result.system, grows)
        self.count, self.grows = result.tile_count, grows
        self.names = [
            *(f"t{number}" for number in range(self.count)),
            "corner",
            *(f"south{x}" for x in range(model.width)),
            *(f"west{y}" for y in range(model.height)),
        ]
        seeds, shown = len(self.names) - self.count, palette(result.pattern.colours)
        self.labels = [*result.system.colours, *[""] * seeds]
        self.colours = [*(shown[label] for label in result.system.colours), *[_SEED_COLOUR] * seeds]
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
        model = self.model
        size = [side + 1 + 2 * _MARGIN for side in (model.height, model.width)]
        record: dict[str, Any] = {
            "model": "aTAM",
            "threshold": TEMPERATURE,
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
        if as_yaml:
            return yaml.safe_dump(record, sort_keys=False, default_flow_style=None, width=2**30)
        return json.dumps(record, indent=1) + "\n"

    def xgrow(self) -> Iterator[str]:
        needed = max(self.model.width, self.model.height) + 1 + 2 * _MARGIN
        size = max(32, 1 << (needed - 1).bit_length())
        yield "tile edges matches {{N E S W}*}\n"
        yield f"num tile types={len(self.tiles)}\nnum binding types={len(self.strengths) - 1}\n"
        yield "tile edges={\n"
        for name, label, colour, glues in zip(
            self.names, self.labels, self.colours, self.tiles, strict=True
        ):
            remark = f"{name} {_escaped(label, unsafe='{}')}".rstrip()
            yield f"{{{' '.join(map(str, glues))}}}[1]({hex_of(colour)}) % {remark}\n"
        yield f"}}\nbinding strengths={{{' '.join(map(str, self.strengths[1:]))}}}\n"
        row, column = self._site(-1, -1, size)
        yield f"size={size}\nseed={row},{column},{self.count + 1}\nT={TEMPERATURE}\n"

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
        return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()
