"""`draw`: writes a result as a figure or as an interactive page."""

import math
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from pats_exact.choices import PANELS
from pats_exact.errors import InputError
from pats_exact.model.grids import Size
from pats_exact.model.result import Result
from pats_exact.readers.results import as_result
from pats_exact.storage.files import PathLike, check_writable, keep_apart, write_file
from pats_exact.writers.appearance import Appearance
from pats_exact.writers.figures.canvas import Canvas
from pats_exact.writers.figures.figure import figure
from pats_exact.writers.page.building import page

MAX_CELLS = 256 * 256
_INLINE_CELLS = 128 * 128
_PICTURES: dict[str, Callable[[Canvas], str | bytes]] = {
    ".svg": Canvas.svg,
    ".png": Canvas.png,
    ".pdf": Canvas.pdf,
}


def draw(
    result: Result | PathLike,
    path: PathLike,
    *,
    size: Size | None = None,
    example: int | None = None,
    palette: Mapping[str, str] | None = None,
    panels: Collection[str] = PANELS,
    numbers: bool | None = None,
    edges: bool = False,
    key: Mapping[str, str] | None = None,
    title: bool = True,
) -> None:
    """Write a figure as `.svg`, `.png` or `.pdf`, or a page as `.html`, from the checked set.

    `palette` gives colours by label, such as `{"1": "teal"}`, and `key` their names, such as
    `{"1": "gold"}`. A figure has the `panels` that are chosen from assembly, tiles and key, under
    a `title`. `numbers` says whether each cell names its tile; by default it does if there is room.
    `edges` colours the edges by glue. A periodic result is unrolled to `size`, a width and a
    height. Of several examples, `example` picks one, counted from 1.
    """
    keep_apart([path], [result])
    result, is_page = as_result(result), Path(path).suffix.lower() in (".html", ".htm")
    if not panels or not set(panels) <= set(PANELS):
        raise InputError(f"the panels must be a list of some of {', '.join(PANELS)}")
    if is_page:
        if set(panels) != set(PANELS) or not title:
            raise InputError(
                "a page has its title and all its panels; only a figure can do without"
            )
        check_writable(path)
        look = Appearance(result, size, palette, example, key)
        write_file(path, page(look, numbers is not False, edges))
        return
    if Path(path).suffix.lower() not in _PICTURES:
        raise InputError(f"{path}: a drawing's name must end in .svg, .png, .pdf or .html")
    check_picture(path, math.prod(size) if size else result.pattern.grid.size)
    look = Appearance(result, size, palette, example, key)
    check_picture(path, look.shown[0].placed.size)
    save_picture(figure(look, panels, numbers, edges, title), path)


def check_picture(path: PathLike, cells: int) -> None:
    """Fail now if a picture of so many cells cannot be written there."""
    if Path(path).suffix.lower() not in _PICTURES:
        raise InputError(f"{path}: a drawing's name must end in .svg, .png or .pdf")
    if cells > MAX_CELLS:
        raise InputError(
            f"a drawing shows at most {MAX_CELLS:,} cells (256x256); draw -o FILE.html shows more"
        )
    check_writable(path)


def save_picture(canvas: Canvas, path: PathLike) -> None:
    write_file(path, _PICTURES[Path(path).suffix.lower()](canvas))


def inline_svg(result: Result) -> str | None:
    """The figure for a notebook, unless it would be too heavy for one."""
    cells = len(result.system.seed_south) * len(result.system.seed_west)
    return figure(Appearance(result)).svg() if cells <= _INLINE_CELLS else None
