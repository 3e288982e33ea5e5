"""A `certify` that is cut off goes on from its directory."""

import math
import pickle
import random
import signal
import zlib
from dataclasses import replace

import pytest

from pats_exact import CheckError, InputError, Interrupted, certify, solve, verify
from pats_exact.certificates import recording
from pats_exact.certificates.journal import Journal
from pats_exact.search.levels.subproblem import Aim, Subproblem

SPEC = "random:7,seed=1000"


def interrupt_at(moment):
    """A progress callback that presses Ctrl-C once."""
    pressed = []

    def progress(state):
        if not pressed and moment(state.task):
            pressed.append(state)
            signal.raise_signal(signal.SIGINT)

    return progress


class Pieces(list):
    """The sizes of the pieces that are recorded. The recording is stopped after `most` nodes."""

    most = math.inf


@pytest.fixture
def pieces(monkeypatch):
    sizes, keep = Pieces(), recording.Recording._keep

    def keeping(self, piece):
        keep(self, piece)
        sizes.append(piece.nodes)
        if sum(sizes) > sizes.most:
            sizes.most = math.inf
            self._budget.stop.set()  # as Ctrl-C does

    monkeypatch.setattr(recording.Recording, "_keep", keeping)
    return sizes


@pytest.mark.parametrize("damage", ["none", "cut", "flipped"])
def test_finished_pieces_are_kept_as_far_as_they_are_whole(tmp_path, pieces, damage):
    pieces.most = 20_000
    with pytest.raises(Interrupted):
        certify(SPEC, tmp_path, proof="tree", workers=1)
    with pytest.raises((CheckError, InputError)):
        verify(tmp_path)
    assert verify(tmp_path / "best-so-far.json", SPEC).result.tile_count == solve(SPEC).tile_count
    journal, before = tmp_path / "unfinished" / "tree.journal", sum(pieces)
    data = bytearray(journal.read_bytes())
    data[len(data) // 2] ^= damage == "flipped"
    journal.write_bytes(data[: -9 if damage == "cut" else None])
    pieces.clear()
    findings = certify(SPEC, tmp_path, proof="tree").findings
    assert damage != "none" or f"has {before + sum(pieces):,} nodes" in findings[-1]
    assert verify(tmp_path, SPEC).minimal
    assert not (tmp_path / "unfinished").exists()


def test_ctrl_c_in_the_drat_stage_keeps_the_checked_tree(tmp_path, pieces):
    with pytest.raises(Interrupted):
        certify(SPEC, tmp_path, proof="both", progress=interrupt_at(lambda task: "DRAT" in task))
    assert verify(tmp_path, SPEC).minimal
    pieces.clear()
    certify(SPEC, tmp_path, proof="tree")
    assert not pieces


def test_another_question_starts_afresh(tmp_path, pieces):
    pieces.most = 1000
    with pytest.raises(Interrupted):
        certify(SPEC, tmp_path)
    certify("random:5", tmp_path, proof="tree")
    assert verify(tmp_path, "random:5").minimal


@pytest.mark.parametrize("change", ["none", "unsealed", "foreign"])
def test_only_pieces_without_a_true_seal_are_checked_again(tmp_path, pieces, monkeypatch, change):
    pieces.most, again, check = 20_000, [], recording.Recording._check_again
    with pytest.raises(Interrupted):
        certify(SPEC, tmp_path, proof="tree", workers=1)
    with open(tmp_path / "unfinished" / "tree.journal", "r+b") as file:
        book = Journal(file)
        entries = [(note, book.read(place, size)) for note, place, size in book.entries()]
        book.cut(0)
        for note, packed in entries:
            if packed and change != "none":
                note["seal"] = None if change == "unsealed" else note["seal"][::-1]
            book.append(note, packed)
    kept = len(pieces)
    monkeypatch.setattr(
        recording.Recording, "_check_again", lambda r, some: (again.extend(some), check(r, some))
    )
    certify(SPEC, tmp_path, proof="tree")
    assert len(again) == (0 if change == "none" else kept)
    assert verify(tmp_path, SPEC).minimal


def test_ctrl_c_while_drat_is_checked_is_heard(tmp_path):
    progress = interrupt_at(lambda task: task == "checking the DRAT proof")
    with pytest.raises(Interrupted):
        certify("random:5", tmp_path, proof="both", progress=progress)
    assert verify(tmp_path).minimal


def test_changed_pieces_are_checked_again(tmp_path, pieces):
    pieces.most = 20_000
    with pytest.raises(Interrupted):
        certify(SPEC, tmp_path, proof="tree", workers=1)
    journal = tmp_path / "unfinished" / "tree.journal"
    with open(journal, "r+b") as file:
        book = Journal(file)
        entries = [(note, book.read(place, size)) for note, place, size in book.entries()]
        book.cut(0)
        for note, packed in entries:  # the journal's own checksums hold, but its pieces are wrong
            nodes = zlib.decompress(packed) if packed else b""
            book.append(note, zlib.compress(nodes[:-9] + nodes[:-10:-1]) if packed else b"")
    certify(SPEC, tmp_path, proof="tree")
    assert verify(tmp_path, SPEC).minimal


@pytest.mark.parametrize("seed", range(8))
def test_subproblems_that_move_between_threads_and_a_cluster_give_a_sound_tree(
    tmp_path, monkeypatch, seed
):
    luck, advance, places = random.Random(seed), Subproblem.advance, set()
    # However the threads share the draws, a walk begins with a short slice in each place.
    openings = {aim: iter([("there", 5), ("here", 5)]) for aim in Aim}

    def somewhere(self, merges, seconds=0):
        drawn = luck.choice(["here", "there"]), luck.choice([5, 80, 2000])
        place, most = next(openings[self.aim], drawn)
        merges = min(merges, most)
        places.add((self.aim, place))
        if place == "there":
            self = pickle.loads(pickle.dumps(replace(self, engine=None)))
        return advance(self, merges)

    monkeypatch.setattr(Subproblem, "advance", somewhere)
    certify(f"random:6x5,seed={seed}", tmp_path, proof="tree", workers=1 + seed % 4)
    assert places >= {(Aim.RECORD, "here"), (Aim.RECORD, "there")}
    assert verify(tmp_path).minimal
