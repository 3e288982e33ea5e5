"""Guesses that one automaton runs along every row, reading the cells below and writing colours.

That is how arithmetic is drawn: the state is the carry. At first there are far too many states,
each named by what led to it. They are merged where most evidence agrees, after the blue-fringe
method of Lang, Pearlmutter and Price. A tile is a state with what it reads. Columns are tried in
the same way.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import ANY, Grid, Window, count_distinct, roots
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.rules.proposals import Parameters as ProposalParameters
from pats_exact.search.rules.proposals import Proposals
from pats_exact.search.technique import Technique

SOURCE = Source("transducers")


@dataclass(frozen=True)
class Parameters:
    side: int = 128  # of the corner that is read
    depths: tuple[int, ...] = (1, 2)  # cells read below
    memory: int = 8  # cells remembered, at most
    run_in: int = 8  # cells at the start of a row, where wrongly merged states tend to be
    most_states: int = 100  # after merging
    novelty: float = 0.7  # with more kinds of step for each cell, nothing has been seen twice
    effort: int = 300_000  # states merged, on trial or for good: about half a second
    proposals: ProposalParameters = ProposalParameters()


_CLASH = -1
_SLICE = 12_000  # states merged between two yields

_Mask = NDArray[np.bool_]
_Moves = dict[int, tuple[int, int]]
"""For each thing that a state has read: the colour written, and the next state."""


class _Runs(NamedTuple):
    """For each cell in the north-east of a grid: the state before it, and what that does."""

    states: Grid
    read: Grid
    written: Grid
    known: _Mask
    """Whether these three owe nothing to a don't-care cell. The other cells are no evidence."""


_Naming = Callable[[Grid, Grid, _Mask], _Runs | None]


def by_transducers(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    proposals = Proposals(job, random_seed, SOURCE, parameters.proposals)
    corner = proposals.corner(parameters.side).of(job.problem.colours)
    namings: tuple[_Naming, ...] = partial(_by_memory, parameters), _by_history
    for depth, labelled, transposed in product(parameters.depths, namings, (False, True)):
        colours = corner.T if transposed else corner
        runs = labelled(*_read_and_written(colours, depth)) if min(colours.shape) > depth else None
        yield
        if runs is None or (merged := (yield from _Automaton(runs).minimised(parameters))) is None:
            continue
        whole = _paired(merged[runs.states], runs.read)
        for first in (0, min(parameters.run_in, whole.shape[1] // 4)):
            tiles, known = whole[:, first:], runs.known[:, first:]
            tiles, known = (tiles.T, known.T) if transposed else (tiles, known)
            if (count := count_distinct(tiles[known])) < job.bounds.upper:
                height, width = tiles.shape
                window = Window(corner.shape[1] - width, corner.shape[0] - height, width, height)
                yield from proposals.try_evidence(window, tiles, known)
        if job.bounds.incumbent.source == SOURCE and job.bounds.upper <= count:
            return


def _paired(first: Grid, second: Grid) -> Grid:
    """A small number for each different pair."""
    codes = first.astype(np.int64) << 32 | second
    return np.unique(codes, return_inverse=True)[1].reshape(codes.shape).astype(np.int32)


def _read_and_written(colours: Grid, depth: int) -> tuple[Grid, Grid, _Mask]:
    """Colours count from 1 here, so that a don't-care cell has a number too."""
    written, known = colours[depth:] - ANY, colours[depth:] != ANY
    read = np.zeros_like(written)
    for below in (colours[up : up + len(written)] for up in range(depth)):
        read, known = _paired(read, below - ANY), known & (below != ANY)
    return read, written, known


def _by_memory(parameters: Parameters, read: Grid, written: Grid, known: _Mask) -> _Runs | None:
    """A state is the last few cells read and written: the fewest that settle the next colour."""
    states = np.zeros_like(read)
    for _ in range(min(parameters.memory + 1, read.shape[1] - 1)):
        steps = _paired(states, read)
        following = _paired(steps, written)
        kinds = count_distinct(following[known])
        if not 0 < kinds <= 1 + parameters.novelty * np.count_nonzero(known):
            break
        if kinds == count_distinct(steps[known]):
            return _Runs(states, read, written, known)
        states, read, written = following[:, :-1], read[:, 1:], written[:, 1:]
        known = known[:, :-1] & known[:, 1:]
    return None


def _by_history(read: Grid, written: Grid, known: _Mask) -> _Runs | None:
    """A state is all that its row has read. This needs every row to start in the same one."""
    states, known = np.zeros_like(read), np.logical_and.accumulate(known, axis=1)
    for x in range(1, read.shape[1]):
        states[:, x] = _paired(states[:, x - 1], read[:, x - 1]) + states[:, x - 1].max() + 1
    steps = _paired(states, read)
    is_settled = count_distinct(_paired(steps, written)[known]) == count_distinct(steps[known]) > 0
    return _Runs(states, read, written, known) if is_settled else None


class _Automaton:
    """The moves that the rows show, with a union-find over the states that can be undone."""

    def __init__(self, runs: _Runs) -> None:
        states, read, written, known = runs
        ends = states.max() + 1 + np.arange(len(states))  # a state of its own after each row
        visited = np.column_stack([states, ends])
        visits = np.bincount(states[known], minlength=visited.max() + 1)
        self._commonest: list[int] = np.argsort(-visits, kind="stable").tolist()
        self._parent = list(range(len(visits)))
        self._effort = 0
        self._settled: set[int] = set()  # these never merge with one another
        self._moves: list[_Moves] = [{} for _ in visits]
        seen = np.stack([states, read, written, visited[:, 1:]], axis=-1)
        for state, symbol, colour, after in np.unique(seen[known], axis=0).tolist():
            self._moves[state].setdefault(symbol, (colour, after))

    def minimised(self, parameters: Parameters) -> Generator[None, None, Grid | None]:
        """What each state is merged into, unless too many stay apart or it takes too long."""
        due = 0
        while fringe := self._fringe():
            offers = []
            for state in fringe:
                tried = ((self._merge(each, state), each, state) for each in self._settled)
                offers.append(max(tried, default=(_CLASH, state, state)))
                if self._effort > due:
                    due = self._effort + _SLICE
                    yield
                if self._effort > parameters.effort or len(self._settled) > parameters.most_states:
                    return None
                if offers[-1][0] == _CLASH:
                    self._settled.add(state)
                    break
            else:
                self._merge(*max(offers)[1:], keep=True)
        return roots(np.array(self._parent))

    def _root(self, state: int) -> int:
        while self._parent[state] != state:
            state = self._parent[state]
        return state

    def _fringe(self) -> list[int]:
        """The other states that settled ones lead to; failing that, the commonest other state."""
        moves = (move for each in self._settled for move in self._moves[each].values())
        reached = sorted(filter(self._is_open, {self._root(after) for _, after in moves}))
        return reached or list(islice(filter(self._is_open, self._commonest), 1))

    def _is_open(self, state: int) -> bool:
        unmerged = self._parent[state] == state and state not in self._settled
        return unmerged and bool(self._moves[state])

    def _merge(self, first: int, second: int, keep: bool = False) -> int:
        """Merge two states and those that follow; return how many moves agreed, or `_CLASH`."""
        pending, evidence = [(first, second)], 0
        absorbed: list[int] = []
        added: list[tuple[_Moves, int]] = []
        while pending and evidence != _CLASH:
            stays, goes = map(self._root, pending.pop())
            if stays == goes:
                continue
            if goes in self._settled:
                if stays in self._settled:
                    evidence = _CLASH
                    break
                stays, goes = goes, stays
            self._parent[goes], moves = stays, self._moves[stays]
            absorbed.append(goes)
            for symbol, (colour, after) in self._moves[goes].items():
                if symbol not in moves:
                    moves[symbol] = colour, after
                    added.append((moves, symbol))
                elif moves[symbol][0] == colour:
                    pending.append((moves[symbol][1], after))
                    evidence += 1
                else:
                    evidence = _CLASH
                    break
        self._effort += len(absorbed) + 1
        if not keep:
            for state in absorbed:
                self._parent[state] = state
            for moves, symbol in added:
                del moves[symbol]
        return evidence


TECHNIQUE = Technique(SOURCE, by_transducers, Parameters())
