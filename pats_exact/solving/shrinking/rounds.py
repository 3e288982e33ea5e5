"""The rounds of shrinking: search the examples, try what that finds, and add examples."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from pats_exact.errors import InputError
from pats_exact.model.program import Invariant, Program, Rule, Words
from pats_exact.model.question import Example, Question
from pats_exact.model.result import Progress, Result, Stats
from pats_exact.model.unfinished import Interrupted
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.bounds import LowerBound
from pats_exact.search.budget import Budget
from pats_exact.search.sameness.comparing import checked, compared
from pats_exact.search.sameness.exploring import extended, meetings
from pats_exact.search.sameness.invariants import invariant_of
from pats_exact.search.sameness.joint import Joint
from pats_exact.search.schedule import finish
from pats_exact.solving.options import Options
from pats_exact.solving.preparing import compile_kernels, joined
from pats_exact.solving.racing import raced
from pats_exact.solving.shrinking import candidates
from pats_exact.solving.shrinking.proven import Proven, described
from pats_exact.solving.smallest import Smallest
from pats_exact.solving.starting.warm_start import Earlier
from pats_exact.wording import plural

_FIRST_SECONDS, _LONGER = 0.15, 1.5  # of a round's search, and after one that decides nothing
_MERGES_PER_SECOND = 1_000_000  # by which rounds go under a merge budget
_COMPARING_SLICES, _EXPLORING_SLICES = 150, 100  # the second: in a row without a further tile
_LEAST_ADDED, _MOST_CELLS = 30, 36_000  # random examples at a time; and in all examples
_MOST_DIFFERENCES = 30  # that join the examples at a time
_MERGING_SHARE = 0.1
_SHOWN_SIDE = 16


@dataclass(frozen=True)
class Brief:
    """What is to be shrunk."""

    program: Program
    keeps_outputs: bool = True
    seeds: Sequence[Words] = ()
    """The first examples. The program must fill them."""


def shrunk(brief: Brief, options: Options, keep: Callable[[Result], None] | None = None) -> Result:
    """`keep` gets each better result. At a signal, Interrupted is raised with the best."""
    budget = Budget(options.time_limit, options.max_merges)
    with deferred(budget.stop), joined(options, budget.stop) as cluster:
        compile_kernels(options.notify, budget.stop)
        budget.start_clock()

        def search(question: Question, start: Earlier, seconds: float) -> Earlier:
            limits = {"time_limit": min(seconds, budget.seconds_left), "max_merges": None}
            if options.max_merges is not None:
                merges = int(min(seconds * _MERGES_PER_SECOND, budget.allowance()))
                limits = {"time_limit": budget.seconds_left, "max_merges": merges}
            own = replace(options, **limits, enough=None, progress=rounds.tell)  # type: ignore[arg-type]
            end = raced(question, own, Smallest(), [start], cluster=cluster)
            budget.spend(end.budget.merges)
            if end.budget.stop.is_set():
                budget.stop.set()
            return Earlier(end.answer, end.answer.stats.tiles_from, end.proven)

        rounds = _Rounds(brief, options, budget, search, keep)
        result = rounds.run()
    if budget.stop.is_set():
        raise Interrupted(result)
    return result


class _Rounds:
    def __init__(
        self,
        brief: Brief,
        options: Options,
        budget: Budget,
        search: Callable[[Question, Earlier, float], Earlier],
        keep: Callable[[Result], None] | None,
    ) -> None:
        self._options, self._budget, self._search, self._keep = options, budget, search, keep
        self._program, self._chance = brief.program, random.Random(options.random_seed)
        self._design = candidates.marked(brief.program, brief.keeps_outputs)
        marks = dict.fromkeys(tile[2] for tile in self._design.table.values())
        self._marks = {str(number): mark for number, mark in enumerate(marks)}
        """The searches see these numbers as the colours."""
        self._examples: dict[Words, Example] = {}
        self._has_given_seeds = bool(brief.seeds)
        self._add(brief.seeds)
        self._cover()
        self._telling = list(self._examples)
        """The seeds that were not drawn at random."""
        self._lower: LowerBound | None = None
        """For sets that also keep the outputs. Examples are only added, so it stays true."""
        self._plain_lower: LowerBound | None = None
        self._trace: list[tuple[int, int]] = []
        self._undecided = math.inf  # the fewest tiles that were neither proven nor refuted
        self._best = self._the_design_itself()

    def run(self) -> Result:
        self._try(candidates.used_on(self._best.rule, [*self._examples]), self._best.source)
        part = self._budget.stage(_MERGING_SHARE, math.inf)
        for rule in candidates.merged_tables(self._best.rule, part, self._options.random_seed):
            self._try(candidates.used_on(rule, [*self._examples]), "merging the design's tiles")
        seconds, is_full = _FIRST_SECONDS, False
        while not self._is_over:
            before, least = (len(self._examples), len(self._best.rule.table)), self._least
            found = self._searched(math.inf if is_full and self._undecided == math.inf else seconds)
            self._try(self._rule_of(found.result), found.name)
            if self._is_over or before != (len(self._examples), len(self._best.rule.table)):
                continue
            if is_full and found.result.status == "optimal":
                break
            seconds *= _LONGER
            if self._least == least or found.result.status == "optimal":
                is_full = not self._add_at_random()
        self._prove_without_outputs()
        if self._undecided < len(self._best.rule.table):
            tiles = plural(int(self._undecided), "tile")
            self._options.notify(
                f"a set of {tiles} was neither proven the same nor found to differ"
            )
        return self._result()

    @property
    def _least(self) -> int:
        return self._lower.tiles if self._lower else 1

    @property
    def _is_over(self) -> bool:
        tiles, enough = len(self._best.rule.table), self._options.enough
        knows_enough = enough is not None and not self._least <= enough < tiles
        return self._least >= tiles or knows_enough or self._budget.finished

    def tell(self, state: Progress) -> None:
        """A search's own best set is not yet known to be the same."""
        if progress := self._options.progress:
            tiles, merges = len(self._best.rule.table), self._budget.merges + state.merges
            progress(Progress(state.lower_bound, tiles, merges, self._budget.elapsed))

    def _in_numbers(self, rule: Rule) -> Rule:
        numbers = {mark: number for number, mark in self._marks.items()}
        return candidates.recoloured(rule, (numbers[tile[2]] for tile in rule.table.values()))

    def _add(self, seeds: Iterable[Words]) -> None:
        design = self._in_numbers(self._design)
        for seed in seeds:
            if all(seed) and seed not in self._examples:
                self._examples[seed] = candidates.example_of(design, seed)

    def _cover(self) -> None:
        """Add a seed for each tile and each label that can be reached, and has none yet."""
        joint = Joint(self._design, self._design)
        seen = candidates.used_on(self._design, [*self._examples])
        tiles, labels = set(seen.table), [set(own) for own in seen.labels]
        wanted, seeds, idle = len(self._design.table), [], 0
        for met in meetings(joint, self._chance):
            if met is None:
                idle += 1
                has_all = len(tiles) == wanted and labels == [*map(set, self._design.labels)]
                if has_all or idle > _EXPLORING_SLICES or self._budget.finished:
                    break
                continue
            tile = joint.pairs[met.south][1], joint.pairs[met.west][1]
            if tile not in tiles or not all(map(set.issuperset, labels, met.seed)):
                seeds.append(met.seed)
                tiles.add(tile)
                labels = [own | {*word} for own, word in zip(labels, met.seed, strict=True)]
                idle = 0
        self._add(seeds)
        if not self._examples:
            raise InputError(f"{self._program.name}: no tile binds to a seed with these labels")

    def _add_at_random(self) -> bool:
        """Strips and blocks that go on from the telling seeds. False if there is no room."""
        before, chance = len(self._examples), self._chance
        room = _MOST_CELLS - sum(each.pattern.grid.size for each in self._examples.values())
        longest = max(len(word) for seed in self._telling for word in seed)
        joint, seeds = Joint(self._design, self._design), list[Words]()
        while room > 0 and len(seeds) < max(_LEAST_ADDED, before):
            more = [chance.randint(0, 6), chance.randint(0, 6)]
            if chance.random() < 2 / 3:
                more = chance.sample([chance.randint(1, 12 + longest), 0], 2)
            seeds.append(extended(joint, chance.choice(self._telling), more, chance))
            room -= len(seeds[-1].south) * len(seeds[-1].west)
        self._add(seeds)
        return len(self._examples) > before

    def _with_labels_in_use(self) -> Rule:
        """The design, with just those labels that are on the examples."""
        labels = candidates.used_on(self._design, [*self._examples]).labels
        return self._design._replace(labels=labels)

    def _the_design_itself(self) -> Proven:
        """A result knows only the labels on its examples, so this claim is about those alone."""
        design = self._with_labels_in_use()
        rule, program = candidates.numbered(design), replace(self._program, labels=design.labels)
        invariant: Invariant | None = finish(invariant_of(Joint(design, rule), 1))
        assert invariant
        return Proven(rule, program, checked(invariant, design, rule), "the design itself")

    def _try(self, rule: Rule, source: str) -> None:
        """Keep a smaller rule if it is the same, or add the seeds on which it differs."""
        has_all_labels = self._best.program is self._program
        if len(rule.table) + has_all_labels > len(self._best.rule.table):
            return
        rule = candidates.numbered(rule)
        invariant, seeds = compared(self._design, rule, self._budget, _COMPARING_SLICES)
        self._add(seeds[:_MOST_DIFFERENCES])
        self._telling += seeds[:_MOST_DIFFERENCES]
        if invariant:
            self._best = Proven(rule, self._program, invariant, source)
            self._trace.append((self._budget.merges, len(rule.table)))
            if self._keep and not self._is_over:
                self._keep(self._result())
        elif not (seeds or self._budget.finished):
            self._undecided = min(self._undecided, len(rule.table))

    def _searched(self, seconds: float) -> Earlier:
        question = Question((*self._examples.values(),))
        best = candidates.result_with(self._in_numbers(self._best.rule), question, 1, Stats())
        found = self._search(question, Earlier(best, self._best.source, self._lower), seconds)
        self._lower = found.proven
        return found

    def _rule_of(self, result: Result) -> Rule:
        assert result.seed_labels
        table = {tile[3:]: (*tile[1:3], self._marks[tile.colour]) for tile in result.tiles}
        return Rule(table, (*result.seed_labels.values(),))

    @property
    def _outputs_count(self) -> bool:
        """Whether they tell apart tiles of one colour."""
        return len({mark.colour for mark in self._marks.values()}) < len(self._marks)

    def _prove_without_outputs(self) -> None:
        """A result's bound is about its examples, which show only colours."""
        if self._outputs_count and not self._budget.stop.is_set():
            result = self._result()
            self._budget.prolong(max(0.0, 1 - self._budget.seconds_left))
            seconds = max(1, self._budget.elapsed)
            self._plain_lower = self._search(result.question, Earlier(result, ""), seconds).proven
            if self._plain_lower and self._plain_lower.tiles < self._least:
                self._options.notify(
                    f"with its outputs kept, at least {self._least:,} tiles are needed;"
                    " --free-outputs may give fewer"
                )

    def _seeds_to_show(self) -> Iterable[Words]:
        """The examples' seeds are mostly tiny. So one of a real size leads, to draw and to rate."""
        if self._has_given_seeds:
            return self._examples
        design = self._with_labels_in_use()
        first = max(self._telling, key=lambda seed: len(seed.south) * len(seed.west))
        more = [max(0, _SHOWN_SIDE - len(word)) for word in first]
        shown = extended(Joint(design, design), first, more, random.Random(0))
        return dict.fromkeys([shown, *self._examples])

    def _result(self) -> Result:
        best, options = self._best, self._options
        question = Question(
            tuple(candidates.example_of(self._program.rule, s) for s in self._seeds_to_show())
        )
        lower = self._plain_lower if self._outputs_count else self._lower
        stats = Stats(
            merges=self._budget.merges,
            seconds=round(self._budget.elapsed, 6),
            tiles_from=best.source,
            bound_from=str(lower.origin(question.problem.whole))
            if lower
            else "the number of colours",
            trace=tuple(self._trace) if options.trace else (),
        )
        tiles = max(lower.tiles if lower else 1, len(question.colours))
        return described(best, self._design, question, tiles, options.noted_in(stats))
