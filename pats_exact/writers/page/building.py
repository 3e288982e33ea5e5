"""Fills the page with a result.

The page holds the tile set and the seed, and its script grows the assembly from them. Whatever a
user wrote reaches it as JSON, and the script shows that as text only. Its security policy admits
nothing but its own script and style sheet.
"""

import base64
import hashlib
import json
from collections.abc import Iterable
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from pats_exact import __version__
from pats_exact.model.names import inert_glues
from pats_exact.wording import printable, standing
from pats_exact.writers import description
from pats_exact.writers.appearance import QUIET_GLUE, Appearance
from pats_exact.writers.palette import hex_of

_SCRIPTS = (
    "model.js",
    "view.js",
    "moving.js",
    "panels.js",
    "rules.js",
    "examples.js",
    "controls.js",
)


def page(look: Appearance, numbers: bool, edges: bool) -> str:
    style, script = _source("page.css"), "\n".join(map(_source, _SCRIPTS))
    data = json.dumps(_data(look) | {"numbers": numbers, "edges": edges}, separators=(",", ":"))
    return Template(_source("page.html")).substitute(
        data=data.replace("<", "\\u003c"),  # so that no label can end the element
        style=style,
        script=script,
        style_digest=_digest(style),
        script_digest=_digest(script),
        version=__version__,
    )


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _data(look: Appearance) -> dict[str, Any]:
    result, system, names = look.result, look.system, look.names
    numbered, inert = {label: n for n, label in enumerate(look.colours)}, set(inert_glues(system))
    glues = [
        [
            {
                "name": printable(names.glue(axis, n)),
                "note": printable(names.glue_note(axis, n)),
                "colour": hex_of(colour),
                "quiet": colour == QUIET_GLUE,
                "inert": (axis, n) in inert,
            }
            for n, colour in enumerate(colours)
        ]
        for axis, colours in enumerate(look.glue_colours)
    ]
    tile_names = [printable(names.tile(n)) for n in range(len(system))]
    return {
        "title": standing(result.tile_count, result.lower_bound),
        "question": printable(look.question),
        "facts": _listed(description.counts(result)),
        "notes": _listed(description.described(result)),
        "isOneOfSeveral": len(result.examples) > 1,
        "colours": [
            {
                "label": printable(label),
                "name": printable(look.key[label]),
                "colour": hex_of(colour),
            }
            for label, colour in look.colours.items()
        ],
        "glues": glues,
        "tileNames": tile_names,
        "tileNotes": [printable(names.tile_note(n)) for n in range(len(system)) if result.origin],
        "selfBinding": description.self_binding(system),
        "tileMarks": list(map(printable, look.marks)),
        "tileColours": [numbered[label] for label in system.colours],
        "tileGlues": system.glues.ravel().tolist(),
        "repeatingArms": look.repeating_arms,
        "misfits": result.origin.misfits if result.origin and result.question.is_rectangle else [],
        "examples": [
            {
                "number": each.number,
                "seed": each.seed,
                "labels": [list(map(printable, arm)) for arm in each.labels],
                # The cells at which "matters" and "does not matter" take over from each other.
                "careChanges": np.flatnonzero(
                    np.diff(each.cared_for.ravel(), prepend=True)
                ).tolist(),
            }
            for each in look.shown
        ],
    }


def _listed(facts: Iterable[description.Fact]) -> list[tuple[str, str]]:
    return [(term.capitalize(), printable(text)) for term, text in facts]
