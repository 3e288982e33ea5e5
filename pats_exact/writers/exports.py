"""`export`: chooses the seed's style and the files, and writes them (docs/exports.md)."""

from pathlib import Path

from pats_exact.choices import EXPORT_FORMATS, MODELS, SEED_STYLES, Notify, silent
from pats_exact.errors import InputError
from pats_exact.model.assembly import Assemblies, Assembly
from pats_exact.model.grids import FREE_SEED, Periods, Size
from pats_exact.model.kinetics import Conditions
from pats_exact.model.names import Names
from pats_exact.model.quadrant import least_period
from pats_exact.model.result import Result
from pats_exact.model.simulator import assemble
from pats_exact.readers.results import as_result
from pats_exact.storage.files import (
    Content,
    PathLike,
    is_same_file,
    keep_apart,
    naming,
    read_bytes,
    write_files,
)
from pats_exact.wording import plural
from pats_exact.writers.order import order_workbook
from pats_exact.writers.simulators import NamedSystem


def export(
    result: Result | PathLike,
    path: PathLike,
    format: str,
    *,
    seed_style: str | None = None,
    model: str = "atam",
    gse: float | None = None,
    gmc: float | None = None,
    alpha: float | None = None,
    size: Size | None = None,
    example: int = 1,
    notify: Notify = silent,
) -> list[Path]:
    """Write the tile system as `rgrow`, `xgrow`, `tas`, `csv` or `order`; return the files written.

    The seed is `ready-made`, `self-assembling` or `repeating` (docs/exports.md). The default is
    ready-made, except in xgrow's format, which can place only one tile. The system is checked
    first. The model `ktam` takes `gse`, `gmc` and `alpha`, and so does an order. A periodic
    result is unrolled to `size`. Of several examples, the seed is that of `example`, from 1.
    """
    if format not in EXPORT_FORMATS:
        raise InputError(f"the format must be one of {', '.join(EXPORT_FORMATS)}, not {format!r}")
    conditions = _conditions(format, model, gse, gmc, alpha)
    source, result = result, as_result(result)
    style, target = _seed_style(format, seed_style, result), Path(path)
    grown = Assemblies.of(result, size)
    assembly = grown.example(example)
    if style != "ready-made":
        in_use = result.system._with_seeds(grown.system.seeds)
        assemble(grown.question, in_use, self_assembling=True)
    periods = _periods(result, assembly) if style == "repeating" else FREE_SEED
    files: dict[PathLike, Content]
    if format == "order":
        files = {path: order_workbook(result, assembly, conditions, target)}
    else:
        named = NamedSystem(assembly, conditions, Names(result), style != "ready-made", periods)
        files = _files(named, format, path)
    keep_apart(files, [source])
    write_files(files)
    if format == "csv" and (changed := named.changed_by_spreadsheets()):
        notify(f"a spreadsheet may change {changed[0]!r:.40}; the format order keeps it as text")
    if style == "repeating":
        tiles = plural(len(assembly.system) + 1 + sum(periods), "tile type")
        notify(
            f"with one period of each arm of the seed this is {tiles}; the arms grow without end"
        )
    return list(map(Path, files))


def _seed_style(format: str, style: str | None, result: Result) -> str:
    if style not in (None, *SEED_STYLES):
        raise InputError(f"the seed style must be one of {', '.join(SEED_STYLES)}, not {style!r}")
    if format == "xgrow" and style == "ready-made":
        raise InputError("xgrow's format places one seed tile, so its seed must be self-assembling")
    if format == "order" and style not in (None, "ready-made"):
        raise InputError("an order lists the seed by position, so it has no seed style")
    style = style or ("self-assembling" if format == "xgrow" else "ready-made")
    return "repeating" if style == "self-assembling" and result.seed_period else style


def _periods(result: Result, assembly: Assembly) -> Periods:
    """The least period of each arm, which for a motif is a period of its endless seed."""
    arms = (result.system if result.periodic else assembly.system).seeds[0]
    south, west = (least_period(arm, result.periodic) for arm in arms)
    height, width = assembly.placed.shape
    return min(south, width), min(west, height)


def _files(named: "NamedSystem", format: str, path: PathLike) -> dict[PathLike, Content]:
    target = Path(path)
    if format == "rgrow":
        return {path: named.rgrow(as_yaml=target.suffix.lower() in (".yaml", ".yml"))}
    if format != "tas":
        return {path: named.xgrow() if format == "xgrow" else named.table()}
    stem = target.with_suffix("") if target.suffix.lower() in (".tds", ".tdp") else target
    tiles, seed = Path(f"{stem}.tds"), Path(f"{stem}.tdp")
    for implied, sign in ((tiles, b"TILENAME corner\n"), (seed, b"\ncorner 0 0\n")):
        with naming(implied):
            if (
                not is_same_file(implied, target)
                and implied.is_file()
                and sign not in read_bytes(implied)
            ):
                raise InputError(
                    "a TAS export would overwrite it, and no export wrote it; choose another name"
                )
    return {tiles: named.tas_tiles(), seed: named.tas_seed(tiles.name)}


def _conditions(
    format: str, model: str, gse: float | None, gmc: float | None, alpha: float | None
) -> Conditions | None:
    if model not in MODELS:
        raise InputError(f"the model must be {' or '.join(MODELS)}, not {model!r}")
    if (model, gse, gmc, alpha) == ("atam", None, None, None):
        return None
    if model == "atam" and format != "order":
        raise InputError("Gse, Gmc and alpha belong to the model ktam")
    if format not in ("rgrow", "xgrow", "order"):
        raise InputError(f"the format {format} has no kinetic model; rgrow and xgrow do")
    return Conditions.of(gse, gmc, 0 if alpha is None else alpha)
