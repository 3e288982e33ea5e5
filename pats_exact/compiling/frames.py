"""The explicit stack that both exact kernels share, and what a slice of search can end in.

A stack of frames names everything that a depth-first search has still to do. Frame `i`
branches on `cell`; below the top, `taken` is the branch that leads to frame `i + 1`;
`untried` stands for the branches left, and is zero when there are none. An empty stack
stands for a whole tree.

Both kernels also log the cell of each frame that they push. Those cells are a tree proof.
"""

import numpy as np
from numpy.typing import NDArray

FRAME = np.dtype([("cell", np.int32), ("taken", np.int32), ("untried", np.int64)])
Frames = NDArray[np.void]

PAUSED = 0  # a budget ran out
FOUND = 1  # the search stands at a solution, and can go on from there
EXHAUSTED = 2  # nothing is left
DEFERRED = 3  # a subtree was skipped for the caller to keep
MISFIT = 4  # the frames are not from this search

LOG_SIZE = 2**18  # a kernel pauses when its log is full

WHOLE_TREE: Frames = np.zeros(0, FRAME)


def split(frames: Frames) -> tuple[Frames, Frames] | None:
    """Cut the work in two at the open frame nearest the root, if one lies below the top."""
    open_frames = np.flatnonzero(frames["untried"][:-1])
    if not len(open_frames):
        return None
    cut = open_frames[0]
    deep, shallow = frames.copy(), frames[: cut + 1].copy()
    deep["untried"][cut] = 0
    return deep, shallow
