"""Tile programs for the tests. A rule takes a south and a west glue to north, east and colour."""

import random
from itertools import product


def times(factor):
    """Each row multiplies by this. The west label `s` is no carry."""

    def rule(bit, carry):
        carry, bit = divmod(factor * int(bit) + (0 if carry == "s" else int(carry)), 2)
        return str(bit), str(carry or "s"), str(bit)

    return rule


def multiplier(south, west):
    """Long multiplication: the south arm is one factor, and the west arm (p or q) the other."""
    factor, total = (int(south), 0) if isinstance(south, str) else south
    adds, shifted, carry = (west == "q", 0, 0) if isinstance(west, str) else west
    carry, total = divmod(total + factor * adds + carry, 2)
    north, east = (shifted, total), (adds, factor, carry)
    return north if total else str(shifted), east if any(east[1:]) else "pq"[adds], str(total)


def random_rule(glues, seed):
    chance, names = random.Random(seed), [str(n) for n in range(glues)]
    table = {
        inputs: (chance.choice(names), chance.choice(names), chance.choice("01"))
        for inputs in product(names, repeat=2)
    }
    return lambda south, west: table[south, west]


def colours(rule, south, west):
    """The rows from the south, or None if a tile is missing."""
    below, rows = list(south), []
    for glue in west:
        rows.append([])
        for x in range(len(below)):
            if not (tile := rule(below[x], glue)):
                return None
            below[x], glue, colour = tile
            rows[-1].append(colour)
    return rows


def examples_of(rule, souths, wests, count, widths, heights, seed=0):
    """Pictures with drawn seeds."""
    chance, pictures = random.Random(seed), []
    for _ in range(count):
        south = chance.choices(souths, k=chance.randint(*widths))
        west = chance.choices(wests, k=chance.randint(*heights))
        rows = zip(west, colours(rule, south, west), strict=True)
        pictures.append([["+", *south], *([label, *row] for label, row in rows)][::-1])
    return pictures


def table_of(rule, souths, wests):
    """As CSV: the tiles for all the glues that these labels lead to."""
    axes, tiles = (list(souths), list(wests)), {}
    while missing := [inputs for inputs in product(*axes) if inputs not in tiles]:
        tiles |= {inputs: rule(*inputs) for inputs in missing}
        for axis, glues in enumerate(axes):
            glues[:] = dict.fromkeys([*glues, *(tile[axis] for tile in tiles.values() if tile)])
    rows = [
        [f"k{number}", tile[2], *tile[:2], *inputs]
        for number, (inputs, tile) in enumerate(tiles.items())
        if tile
    ]
    lines = ["tile,colour,north,east,south,west", *(",".join(row) for row in rows)]
    return "\n".join(lines) + "\n"
