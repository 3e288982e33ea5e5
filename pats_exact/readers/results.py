"""Takes a result from whatever the API was given, and tells a design from one."""

import os
from contextlib import suppress
from pathlib import Path

from pats_exact.errors import CheckError, InputError
from pats_exact.model.design import Design
from pats_exact.model.result import Result
from pats_exact.model.tiles import TileSystem
from pats_exact.readers.designs.reading import read_design
from pats_exact.storage.files import PathLike, write_file
from pats_exact.storage.result_file import load_result, result_json


def as_result(source: Result | PathLike) -> Result:
    """A result from whatever the API was handed."""
    if isinstance(source, Result):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a result or its path is needed, not {type(source).__name__}")
    try:
        return load_result(Path(source, "result.json") if os.path.isdir(source) else source)
    except InputError as error:
        if _is_design(source):
            advice = "pats-exact fit DESIGN PATTERN -o RESULT lays it on a pattern"
            raise InputError(f"{source}: this is a design, not a result; {advice}") from None
        if os.path.isfile(source) and Path(source).suffix.lower() != ".json":
            raise InputError(f"{error}; solve PATTERN -o RESULT makes a result") from None
        raise


def tile_set_in(source: object, role: str) -> Result | TileSystem | Design:
    """The same for anything that has tiles."""
    if isinstance(source, Result | TileSystem | Design):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{role} cannot be a {type(source).__name__}")
    return as_result(source) if os.path.isdir(source) else read_design(source)


def _is_design(path: PathLike) -> bool:
    with suppress(InputError, CheckError):
        return os.path.isfile(path) and not isinstance(read_design(path), Result)
    return False


def save_result(result: Result | PathLike, path: PathLike) -> None:
    """Write a result file, atomically."""
    write_file(path, result_json(as_result(result)))
