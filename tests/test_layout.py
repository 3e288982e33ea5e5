"""What may import what (docs/code-map.md)."""

import ast
import dataclasses
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import pats_exact
from pats_exact.search.tuning import Tuning

PACKAGE = Path(pats_exact.__file__).parent
ORDER = """
    choices wording errors runtime compiling model storage readers writers checking kinetics
    search search.board search.lattice search.beam search.seed_inference
    search.rules search.rules.learning search.rules.guessed_glues search.staircase
    search.splitting search.regrowing
    search.paper search.designs search.evidence search.levels search.exact search.shares
    search.provers search.sameness search.tuning
    solving designing enumerating certificates crosschecking cli __init__ __main__
""".split()  # noqa: SIM905


def layer(module):
    return max((name for name in ORDER if f"{module}.".startswith(f"{name}.")), key=len)


def imports(path):
    """The package's modules that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0)
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = (prefix + alias.name for alias in node.names)
            yield from (name.partition(".")[2] for name in names if name.startswith("pats_exact."))


def test_imports_run_one_way():
    upward = set()
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        for name in set(imports(path)) - {"__version__"}:
            if ORDER.index(layer(name)) > ORDER.index(layer(module)):
                upward.add((module, name))
    assert upward == {("model.result", "writers.drawing.inline_svg")}


def test_every_techniques_parameters_are_in_the_one_tree():
    def classes_in(node):
        if dataclasses.is_dataclass(node):
            return {type(node)}.union(*map(classes_in, vars(node).values()))
        return set().union(*map(classes_in, node)) if type(node) is tuple else set()

    sources = {path: path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
    defined = {path for path, text in sources.items() if "\nclass Parameters" in text}
    assert defined <= {Path(inspect.getfile(kind)) for kind in classes_in(Tuning())}
    assert not [path for path, text in sources.items() if "parameters: Parameters =" in text]


def modules_loaded_by(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(run.stderr.split())


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("from pats_exact.cli.main import main; main(['--help'])", {"numpy", "numba", "ortools"}),
        ("import pats_encodings.worker, pats_encodings.cpsat", {"pats_exact"}),
        ("import pats_exact.model.simulator", {"pats_exact.search", "pats_exact.model.partitions"}),
        ("from pats_exact import verify", {"pats_exact.search", "numba"}),
    ],
)
def test_what_must_not_be_imported(code, unwanted):
    assert not modules_loaded_by(code) & unwanted


def test_every_public_name_resolves():
    assert [getattr(pats_exact, name).__name__ for name in pats_exact.__all__] == pats_exact.__all__


def test_no_modules_import_each_other_in_a_circle():
    paths = set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}
    modules = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in paths}
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(path)}
        for module, path in modules.items()
    }
    graph["model.result"].remove("writers.drawing")
    assert len([*TopologicalSorter(graph).static_order()]) >= len(modules)


def test_a_small_solve_leaves_the_compiler_and_other_kernels_unloaded():
    script = """
import sys
from pats_exact.cli.main import main
main(["solve", "random:5x5", "--workers", "1"])
from pats_exact.search.rules.learning.kernel import propagate
sys.exit("numba.np.arraymath" in sys.modules or len(propagate.signatures))
"""
    subprocess.run([sys.executable, "-c", script], capture_output=True)  # it may have to compile
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
