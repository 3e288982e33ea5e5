"""The cache of compiled kernels."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import pats_exact
from pats_exact.compiling import jit
from pats_exact.runtime import kernel_cache


@pytest.mark.parametrize(
    ("file", "line", "noticed"),
    [
        ("compiling/frames.py", "MISFIT = 5", True),
        ("search/lattice/descent.py", "_NEVER = 7", True),
        ("solving/new.py", "from pats_exact.compiling.jit import kernel", True),
        ("cli/parser.py", "_PATTERN = ''", False),
    ],
)
def test_the_cache_notices_an_edit_to_a_kernel_in_any_folder(
    tmp_path, monkeypatch, file, line, noticed
):
    package = Path(pats_exact.__file__).parent
    copy = shutil.copytree(package, tmp_path / "p", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(
        kernel_cache, "__file__", copy / Path(kernel_cache.__file__).relative_to(package)
    )
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    before = kernel_cache.cache_directory.__wrapped__()
    with open(copy / file, "a") as source:
        print(line, file=source)
    assert (kernel_cache.cache_directory.__wrapped__() != before) == noticed


def test_kernels_compile_without_a_cache_when_nothing_is_writable(monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(os, "mkdir", refuse)
    monkeypatch.setattr(Path, "touch", refuse)
    monkeypatch.setattr(kernel_cache, "cache_directory", kernel_cache.cache_directory.__wrapped__)
    assert kernel_cache.cache_directory() is None
    assert jit.kernel(lambda a: a + 1)(1) == 2


def test_the_cache_key_covers_every_file_that_compiled_code_comes_from():
    package = Path(pats_exact.__file__).parent
    covered, homes = kernel_cache._kernel_sources(package), set()
    for name, module in list(sys.modules.items()):
        if name.startswith("pats_exact.search."):
            compiled = (each for each in vars(module).values() if hasattr(each, "py_func"))
            homes |= {Path(each.py_func.__code__.co_filename) for each in compiled}
    assert len(homes) >= 8
    assert all(home.read_bytes() in covered for home in homes)


def doubled(number):
    return 2 * number


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Runs a fresh kernel with its cache in `tmp_path`; returns what was said."""
    monkeypatch.setattr(kernel_cache, "cache_directory", lambda: tmp_path)

    def run():
        remarks = []
        with kernel_cache.announcing(remarks.append):
            assert jit.kernel(doubled)(4) == 8
        return remarks

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_rebuilt_with_one_remark(compiled, tmp_path, suffix):
    assert "compiling" in compiled()[0]
    assert compiled() == []
    (file,) = tmp_path.glob(f"*.{suffix}")
    assert len(file.name) <= 16
    file.write_bytes(file.read_bytes()[:9])
    (remark,) = compiled()
    assert "damaged" in remark
    assert compiled() == []


def test_a_full_cache_is_done_without(compiled, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert "No space left" in compiled()[1]
    assert not list(tmp_path.iterdir())
