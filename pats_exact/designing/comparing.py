"""`compare`, which is `verify --against`: whether a tile set does the same as a design."""

from dataclasses import dataclass, replace

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.errors import require_seconds
from pats_exact.model.program import Program, Words
from pats_exact.model.simulator import cell_name
from pats_exact.readers.programs import Labels, glues_by_name, read_program, with_labels
from pats_exact.search.budget import Budget
from pats_exact.search.sameness.comparing import compared
from pats_exact.search.sameness.exploring import shortened
from pats_exact.search.sameness.joint import Joint
from pats_exact.solving.options import WarmStart
from pats_exact.wording import seed_flags


@dataclass(frozen=True)
class Comparison:
    same: bool | None
    """None if neither was shown in the time."""
    findings: tuple[str, ...]
    south: tuple[str, ...] | None = None
    """With `west`: a small seed that the design fills, and on which the other set differs."""
    west: tuple[str, ...] | None = None


def compare(
    tiles: WarmStart,
    against: WarmStart,
    *,
    south: Labels = None,
    west: Labels = None,
    time_limit: float = TIME_LIMIT,
    notify: Notify = silent,
) -> Comparison:
    """Prove that `tiles` show the colours of `against` on every seed that it fills, or refute that.

    The seeds have the labels `south` and `west`. By default those are the drawn labels of `tiles`,
    or else of `against`, or else the glues that its tiles take.
    """
    require_seconds(time_limit)
    other, is_drawn = read_program(tiles, "the tile set", notify)
    design, _ = read_program(against, "the design", notify)
    if is_drawn:
        south = [*other.labels[0]] if south is None else south
        west = [*other.labels[1]] if west is None else west
    design = with_labels(design, south, west)
    labels = (glues_by_name(other, axis) | dict(own) for axis, own in enumerate(other.labels))
    other = replace(other, labels=(*labels,))
    scope = f"Every seed {design.scope} is meant."
    invariant, seeds = compared(design.rule, other.rule, Budget(time_limit))
    if invariant:
        verdict = (
            f"{other.name} does the same as {design.name} on every seed that the latter fills."
        )
        proof = f"The checker accepts a proof of {len(invariant):,} factors."
        return Comparison(True, (scope, proof, verdict))
    if not seeds:
        verdict = "Neither a proof nor a seed on which they differ was found in the time given."
        return Comparison(None, (scope, verdict))
    seed = shortened(Joint(design.rule, other.rule), seeds[0])
    verdict = f"{other.name} differs from {design.name} on the seed {seed_flags(*seed)}."
    return Comparison(False, (scope, _difference(design, other, seed), verdict), *seed)


def _difference(design: Program, other: Program, seed: Words) -> str:
    """It lies on the north-east cell."""
    width, height = map(len, seed)
    cell = cell_name(width - 1, height - 1, height)

    def shown(program: Program) -> str:
        try:
            inputs = program.rule.inputs_on(seed)[-1][-1]
        except KeyError:
            return "no tile"
        tile = next(each for each in program.tiles if each.glues[2:] == inputs)
        return f"the tile {tile.name!r:.40}, of colour {tile.labels[0]!r:.40}"

    return f"On the {cell}, the first has {shown(other)}; the second has {shown(design)}."
