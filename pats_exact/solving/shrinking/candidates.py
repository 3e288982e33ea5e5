"""The rules that shrinking tries, and the results that they make."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pats_exact.model.design import ORIENTATIONS
from pats_exact.model.grids import Cells, Grid, roots
from pats_exact.model.names import on_the_same_cells, traced
from pats_exact.model.pattern import Pattern
from pats_exact.model.program import Glue, Program, Rule, Words
from pats_exact.model.question import Example, Question
from pats_exact.model.result import Origin, Result, Stats
from pats_exact.model.tiles import Tile, TileSystem, TileTable
from pats_exact.search.beam.completion import complete
from pats_exact.search.budget import Budget
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.schedule import Activity, finish, within


class Mark(NamedTuple):
    """What must stay the same on a cell: its colour, and any outputs on its north and east side."""

    colour: str
    north: str
    east: str


def marked(program: Program, keeps_outputs: bool) -> Rule:
    """With a Mark for each colour."""
    outputs = [program.outputs(axis) if keeps_outputs else set() for axis in (0, 1)]
    table = {}
    for inputs, (north, east, colour) in program.rule.table.items():
        names = (str(g) if g in outputs[axis] else "" for axis, g in enumerate((north, east)))
        table[inputs] = north, east, Mark(str(colour), *names)
    return program.rule._replace(table=table)


def numbered(rule: Rule) -> Rule:
    """A marked rule with its glues numbered, and with one glue for each output."""
    numbers: tuple[dict[Hashable, int], ...] = {}, {}

    def number(axis: int, glue: Glue, output: str = "") -> int:
        return numbers[axis].setdefault((output,) if output else glue, len(numbers[axis]))

    table: dict[tuple[Glue, Glue], tuple[Glue, Glue, Hashable]] = {}
    for (south, west), (north, east, mark) in rule.table.items():
        assert isinstance(mark, Mark)
        inputs = number(0, south), number(1, west)
        table[inputs] = number(0, north, mark.north), number(1, east, mark.east), mark
    labels = (
        {label: numbers[axis][glue] for label, glue in own.items() if glue in numbers[axis]}
        for axis, own in enumerate(rule.labels)
    )
    return Rule(table, (*labels,))


def used_on(rule: Rule, seeds: Sequence[Words]) -> Rule:
    """With just the tiles and the labels that these seeds need, in the order in which they do."""
    used = (inputs for seed in seeds for row in rule.inputs_on(seed) for inputs in row)
    labels = (
        {label: own[label] for seed in seeds for label in seed[axis]}
        for axis, own in enumerate(rule.labels)
    )
    return Rule({inputs: rule.table[inputs] for inputs in used}, (*labels,))


def merged_tables(rule: Rule, budget: Budget, random_seed: int) -> Iterator[Rule]:
    """Merges that hold for the whole table of a numbered rule. They are safe on any seed."""
    marks = {mark: n for n, mark in enumerate({tile[2]: None for tile in rule.table.values()})}
    glues = np.array([(*tile[:2], *inputs) for inputs, tile in rule.table.items()], np.int32)
    tiles = TileTable(np.array([marks[tile[2]] for tile in rule.table.values()], np.int32), glues)
    for width in (1, 8, 64):
        lattice = Lattice.of_tiles(tiles, np.arange(len(tiles)), random_seed)
        finish(within(budget, Activity(complete(budget, lattice, width, len(tiles)))))
        yield _quotient(rule, glues, lattice.partition().ravel())


def _quotient(rule: Rule, glues: Cells, parts: Cells) -> Rule:
    """Each tile has the glues of the one that names its part."""
    names = []
    for axis in (0, 1):
        parents = np.arange(glues.max() + 1)
        ours, theirs = glues[:, axis::2].ravel(), glues[parts, axis::2].ravel()
        while (parents[ours] != parents[theirs]).any():
            ends = parents[ours], parents[theirs]
            np.minimum.at(parents, np.maximum(*ends), np.minimum(*ends))
            parents = roots(parents)
        names.append(dict(enumerate(parents.tolist())))
    up, across = names
    table = {
        (up[south], across[west]): (up[north], across[east], mark)
        for (south, west), (north, east, mark) in rule.table.items()
    }
    labels = ({label: names[a][glue] for label, glue in rule.labels[a].items()} for a in (0, 1))
    return Rule(table, (*labels,))


def example_of(rule: Rule, seed: Words) -> Example:
    rows = [[rule.table[inputs][2] for inputs in row] for row in rule.inputs_on(seed)]
    return Example(Pattern(rows[::-1]), *seed)


def recoloured(rule: Rule, colours: Iterable[Hashable]) -> Rule:
    tiles = zip(rule.table.items(), colours, strict=True)
    return rule._replace(table={key: (*tile[:2], colour) for (key, tile), colour in tiles})


def result_with(rule: Rule, question: Question, lower_bound: int, stats: Stats) -> Result:
    """A numbered rule with the question's colours. Tiles on none of its examples are unused."""
    words = [Words(example.south, example.west) for example in question.examples]
    used = used_on(rule, words).table
    tiles = {key: Tile(c, north, east, *key) for key, (north, east, c) in rule.table.items()}
    seeds = ([[rule.labels[a][label] for label in seed[a]] for a in (0, 1)] for seed in words)
    system = TileSystem([tiles[key] for key in used], (), ())._with_seeds(seeds)
    unused = tuple(tile for key, tile in tiles.items() if key not in used)
    return Result(question, system, lower_bound, stats, unused_tiles=unused)._checked()


def tiles_on(question: Question, program: Program) -> Grid:
    """The number of the program's tile on each cell of the examples."""
    numbers = {inputs: number for number, inputs in enumerate(program.rule.table)}
    rows = (row for _, *seed in question.examples for row in program.rule.inputs_on(Words(*seed)))
    return np.array([numbers[inputs] for row in rows for inputs in row])


def with_origin(result: Result, program: Program) -> Result:
    """It says which of the design's tiles each tile stands for."""
    older = tiles_on(result.question, program)
    pairs = on_the_same_cells(result._placed.ravel(), older)
    lineage = traced(result._tube.tiles, program.tiles, pairs)
    lineage["sources"] = lineage["sources"][: result.tile_count]
    how, used = ORIENTATIONS[0].words, len(np.unique(older))
    return replace(
        result, origin=Origin(program.name, how, len(program.tiles), used, (), **lineage)
    )
