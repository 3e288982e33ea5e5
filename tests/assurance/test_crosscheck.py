"""The cross-check."""

import json
import shlex
from dataclasses import replace

from pats_exact import Pattern, TileSystem, crosscheck, read_pattern, solve
from pats_exact.assurance import comparison


def test_a_seeded_crosscheck(cli):
    run = cli("crosscheck", "--random", 60, "--seed", 1, "--time-limit", 60, "--json")
    report = json.loads(run.out)
    assert (run.status, report["agreed"], report["disagreements"]) == (0, 60, [])


def test_undecided_is_not_agreed(cli):
    run = cli("crosscheck", "random:9", "--time-limit", 0.1)
    assert run.status == 3
    assert run.out.startswith("0 agreed, 1 undecided")


def unsound(pattern, seconds):
    """Calls the first tile set that it finds optimal."""
    result = solve(pattern, method="greedy")
    return replace(result, lower_bound=result.tile_count)


def test_an_unsound_solver_is_caught_shrunk_and_replayed(cli, monkeypatch):
    honest = comparison._solvers
    monkeypatch.setattr(comparison, "_solvers", lambda *given: {**honest(*given), "bnb": unsound})
    run = cli("crosscheck", "--random", 20, "--size", "4x4", "--colours", 2)
    assert run.status == 1
    assert "bnb claims a lower bound" in run.out
    _, *command = shlex.split(run.out.split("To replay it: ")[1])
    assert read_pattern(command[1]).grid.size < 16
    assert cli(*command).status == 1


def test_a_wrong_tile_set_is_caught(tmp_path):
    def careless(pattern, seconds):
        result = solve(pattern)
        system = result.system
        return replace(
            result, system=TileSystem(system.tiles[1:], system.seed_south, system.seed_west)
        )

    report = crosscheck([Pattern(["01", "11"])], directory=tmp_path, extra_solvers={"x": careless})
    assert "x failed its check" in report.disagreements[0].reason
    assert report.disagreements[0].pattern.grid.size == 1
