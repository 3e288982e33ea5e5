"""The Python API answers the question that was asked."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pats_exact
from pats_exact import InputError, InputWarning, Interrupted, UndecidedError, save_result, solve

ROWS = ["1001", "1100", "1010"]
CELLS = [list(row) for row in ROWS]


class Frame:
    """Like a pandas DataFrame, which iterates over its column names."""

    shape = 3, 4

    def __iter__(self):
        return iter("ABCD")

    def __array__(self, dtype=None, copy=None):
        return np.array(CELLS, dtype)

    to_numpy = __array__


@pytest.mark.parametrize(
    "given",
    [
        Frame(),
        [f"{row}\n" for row in ROWS],
        [f"{','.join(row)}\r\n".encode() for row in ROWS],
        "\n".join(ROWS),
        io.StringIO("\n".join(ROWS)),
        (map(int, row) for row in ROWS),
        np.array(CELLS, int),
    ],
    ids=lambda given: type(given).__name__,
)
def test_whatever_holds_the_cells_is_read_as_them(given):
    assert solve(given).pattern.rows == CELLS


def test_a_pillow_image_is_read_as_its_file_would_be():
    picture = Image.fromarray(np.array([[0, 255]], np.uint8))
    assert solve(picture).pattern.rows == [["#000000", "#ffffff"]]


@pytest.mark.parametrize(
    "given",
    [
        None,
        7,
        {"ab": 1, "ba": 2},
        {"ab", "ba"},
        [1, 0],
        np.zeros((2, 2, 3)),
        [[1, np.nan]],
        [[[1]]],
    ],
    ids=lambda given: type(given).__name__,
)
def test_anything_else_is_refused(given):
    with pytest.raises(InputError):
        solve(given)


@pytest.mark.parametrize("given", [["1,0", "0,1"], ["1 0", "0 1"], [["Red", "red"]]])
def test_a_doubt_is_a_warning_unless_somebody_listens(given):
    with pytest.warns(InputWarning) as warnings:
        solve(given)
    remarks = []
    solve(given, notify=remarks.append)
    assert remarks == [str(warning.message) for warning in warnings]


def test_errors_keep_their_result_through_a_pickle():
    result = solve(ROWS)
    for error in (UndecidedError("out of time", result), Interrupted(result)):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), copy.result) == (type(error), str(error), result)


def test_a_path_stands_for_its_result(tmp_path):
    save_result(result := solve(ROWS), path := tmp_path / "r.json")
    pats_exact.draw(path, tmp_path / "r.svg")
    assert (tmp_path / "r.svg").read_text() == result._repr_svg_()
    assert pats_exact.export(str(path), tmp_path / "r.csv", "csv")
    assert pats_exact.reliability(path) == pats_exact.reliability(result)


def test_a_periodic_result_stays_periodic():
    motif = solve([".#.", "###", "..."], periodic=True)
    with pytest.warns(InputWarning, match="periodic"):
        again = solve(motif)
    assert (again.periodic, again.tile_count) == (True, motif.tile_count)


def test_a_result_says_how_to_repeat_its_run_and_what_a_designer_needs(tmp_path):
    save_result(
        solve("sierpinski:4", random_seed=5, workers=1, max_merges=900), tmp_path / "r.json"
    )
    result = pats_exact.load_result(Path(tmp_path, "r.json"))
    stats = result.stats
    assert (stats.seed, stats.workers, stats.time_limit, stats.max_merges) == (5, 1, 60, 900)
    assert stats.version == pats_exact.__version__
    assert [[result.tiles[n].colour for n in row] for row in result.assembly] == result.pattern.rows
    assert sum(result.tile_uses) == 16
    assert solve("sierpinski:16").glue_counts == (2, 2)


@pytest.mark.parametrize("name", ["solve", "tradeoff", "enumerate_sets", "verify", "crosscheck"])
def test_a_mistyped_keyword_names_the_function_that_was_called(name):
    with pytest.raises(TypeError, match=rf"^{name}\(\) .* 'time_limt'"):
        getattr(pats_exact, name)(["sierpinski:4"], time_limt=1)
