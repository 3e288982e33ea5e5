"""The note that goes into a certificate, for a referee who has nothing else."""

import textwrap
from collections.abc import Sequence

from pats_exact import __version__
from pats_exact.checking.record import (
    CHECKER,
    DRAT,
    FILES,
    FORMULA,
    RECORD,
    RESULT,
    SAMENESS_CHECKER,
    Claim,
    numbered,
)
from pats_exact.model.result import Result
from pats_exact.wording import plural, printable

_ARGUMENT = (
    "A tile set that grows the pattern also grows each window of it, from the glues along that"
    " window's south and west borders. So each window needs at least one tile more than its proof"
    " refutes. Windows that share no colour share no tile, and each colour that is in none of them"
    " needs a tile of its own. The bound is the sum of all that. A don't-care cell may hold any"
    " tile, so nothing is added to a window that has one. With several examples, a window is the"
    " south-west corners of some of them."
)
_TREES = (
    "A tree proof names a cell at each node. The checker gives that cell every possible tile in"
    " turn, old or new, and follows what is forced, until every branch has failed. The checker is a"
    " copy that came with this certificate, so read it before you rely on it. It needs only Python"
    " 3.11, and is far faster with Numba."
)
_DRAT = (
    f"Any DRAT checker can check a DRAT proof, as in: drat-trim {FORMULA} {DRAT}. That the formula"
    " says the right thing is checked by pats-exact verify, which builds it again."
)


def readme(result: Result, claims: Sequence[Claim]) -> str:
    question = result.question.in_words()
    kinds = {proof for claim in claims for proof in claim.proofs}
    paragraphs = [
        _wrapped(
            f"This shows that at least {plural(result.lower_bound, 'tile type')} are needed"
            f" for {question}, and that {result.tile_count:,} are enough. The model is the abstract"
            " tile assembly model at temperature 2, with an L-shaped seed along the south and west"
            f" borders that is not counted. pats-exact {__version__} wrote it."
        ),
        "To check it, in this folder:\n",
    ]
    if "tree" in kinds or not claims:
        paragraphs[-1] += f"\n    python {CHECKER}"
    paragraphs[-1] += "\n    pats-exact verify .    (if pats-exact is installed)"
    files = [
        f"{RESULT}: the pattern (north row first), the tile set and its seed",
        f"{RECORD}: the windows, placed by their south-west cells, and the bound",
    ]
    for number, claim in enumerate(claims, 1):
        names = ", ".join(numbered(name, number) for proof in claim.proofs for name in FILES[proof])
        files.append(f"{names}: {plural(claim.tiles, 'tile')} cannot grow {claim.window}")
    paragraphs += ["\n".join(files), _wrapped(_ARGUMENT)]
    paragraphs += [
        _wrapped(text) for kind, text in (("tree", _TREES), ("drat", _DRAT)) if kind in kinds
    ]
    if result.same_as:
        design = result.same_as.design
        paragraphs.append(
            _wrapped(
                f"{RESULT} also has the design {design.name}, which grows those examples, and a"
                f" proof that the tile set shows its colours on every seed {design.scope}, of any"
                f" size, that the design fills. {SAMENESS_CHECKER} explains and checks that proof."
            )
        )
    return "\n\n".join(paragraphs) + "\n"


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text), 90)
