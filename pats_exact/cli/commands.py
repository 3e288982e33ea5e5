"""One function for each command: it calls the API, prints, and returns the exit status."""

import json
import os
import shlex
import sys
import threading
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from inspect import signature
from pathlib import Path
from typing import Any

import pats_exact as api
from pats_exact.checking.record import files_of, is_certificate_file
from pats_exact.choices import RUNS, Notify, silent
from pats_exact.cli import display
from pats_exact.cli.preview import preview_lines
from pats_exact.cli.report import advice, report
from pats_exact.cli.status import (
    DONE,
    FAILED,
    INTERRUPTED,
    UNDECIDED,
    ProgressLine,
    on_terminal,
    say,
    tell,
)
from pats_exact.model.kinetics import Simulation
from pats_exact.model.options import options_of, picked
from pats_exact.model.question import Question
from pats_exact.model.result import Progress
from pats_exact.model.unfinished import Interrupted
from pats_exact.readers.examples import read_given
from pats_exact.readers.settings import Settings
from pats_exact.runtime.interrupts import deferred
from pats_exact.solving.asking import Asked, ask, carried_question
from pats_exact.solving.options import Options
from pats_exact.storage.files import check_writable, is_same_file, keep_apart
from pats_exact.storage.result_file import result_json, save_keeping_better, sound_result_in
from pats_exact.wording import printable
from pats_exact.writers.patterns import pattern_text, write_pattern

_DEFAULT_RANDOM = 100
_PICTURES = (".svg", ".png", ".html", ".pdf", ".jpg", ".jpeg", ".gif")


def _notify(options: Namespace) -> Notify:
    return silent if options.quiet else say


def _live(line: ProgressLine) -> Callable[[Progress], None]:
    return lambda state: line.show(display.progress_line(state))


def _given(options: Namespace) -> dict[str, Any]:
    return {name: value for name, value in vars(options).items() if value is not None}


def _keywords(function: Callable[..., Any], options: Namespace, **own: Any) -> dict[str, Any]:
    """The flags that were given, as far as they are this function's keywords; and `own`."""
    given = _given(options) | {"notify": _notify(options)} | own
    taken = signature(function).parameters.values()
    return {p.name: given[p.name] for p in taken if p.kind is p.KEYWORD_ONLY and p.name in given}


def _reading(options: Namespace) -> dict[str, Any]:
    return {
        name: value
        for name, _ in options_of(Settings)
        if (value := getattr(options, name, None)) is not None
    }


def _asked(options: Namespace) -> Asked:
    """The question of a command's PATTERN arguments."""
    keywords = _given(options) | {"notify": _notify(options), "reading": _reading(options)}
    first, *others = options.sources
    if options.examples or not others:
        return ask(options.sources if options.examples else first, keywords)
    return ask(first, keywords | {"examples": others})


def _remark_on_name(output: str | None, notify: Notify) -> None:
    if output and output.lower().endswith(_PICTURES):
        notify(f"{output} will be a result file in JSON; for a picture, give that to draw")


def _improves_in_place(options: Namespace, question: Question) -> bool:
    """Whether the output is an earlier result for this question, that the search starts from."""
    earlier, asked = (
        sound_result_in(options.warm_start),
        picked(Options, _given(options)).applied_to(question),
    )
    return bool(earlier and earlier.question == asked)


def solve_command(options: Namespace, line: ProgressLine) -> int:
    to_screen = options.json or options.output == "-"
    output = None if options.output == "-" else options.output
    if output is not None:
        check_writable(output)
    keep_apart([output], files_of(*options.sources, options.checkpoint, options.stock))
    keep_apart([options.checkpoint], options.sources)
    source, notify = _asked(options), _notify(options)
    if output and any(is_same_file(output, file) for file in files_of(options.warm_start)):
        keep_apart(
            [] if _improves_in_place(options, source.question) else [output],
            files_of(options.warm_start),
        )
    started = False

    def announce() -> None:
        """Say what was read once the options have passed, so that an error stays one line."""
        nonlocal started
        if not started:
            started = True
            notify(f"read {display.describe(source.question)}")
            if on_terminal() and not options.quiet:
                tell(preview_lines(source.question, sys.stderr, is_brief=True))
            _remark_on_name(output, notify)

    def progress(state: Progress) -> None:
        if not state.task:  # a design may yet be refused
            announce()
        line.show(display.progress_line(state))

    status = DONE
    try:
        result = api.solve(source, **_keywords(api.solve, options, progress=progress))
    except Interrupted as interruption:
        result, status = interruption.result, INTERRUPTED
    with deferred(late := threading.Event()):
        line.clear()
        try:
            if output is not None:
                save_keeping_better(result, output, status == INTERRUPTED, notify)
        finally:  # if the disk has filled up meanwhile, the screen still gets the answer
            announce()
            if status == INTERRUPTED:
                notify("interrupted; this is the best result so far")
            sys.stdout.writelines(
                result_json(result) if to_screen else report(result, options.enough)
            )
        if status == DONE and (remark := advice(result, options)):
            notify(remark)
    return INTERRUPTED if late.is_set() else status


def show_command(options: Namespace, line: ProgressLine) -> int:
    first, *others = options.sources
    reading = {**_reading(options), "drawn_seed": bool(options.drawn_seed)}
    source, examples = (options.sources, True) if options.examples else (first, others or None)
    settings = Settings(**reading, notify=_notify(options))
    question = carried_question(read_given(source, examples, settings))
    if options.dont_care is not None:
        question = replace(question, dont_care=options.dont_care)
    print(f"{display.describe(question)}, north row first")
    print(*preview_lines(question, sys.stdout), sep="\n")
    return DONE


def fit_command(options: Namespace, line: ProgressLine) -> int:
    output, notify = None if options.output == "-" else options.output, _notify(options)
    if output is not None:
        check_writable(output)
    keep_apart([output], files_of(options.design, *options.sources))
    source = _asked(options)
    result = api.fit(options.design, source, **_keywords(api.fit, options))
    try:
        if output is not None:
            save_keeping_better(result, output, False, notify)
            _remark_on_name(output, notify)
    finally:
        to_screen = options.json or options.output == "-"
        sys.stdout.writelines(result_json(result) if to_screen else report(result))
    return DONE


def grow_command(options: Namespace, line: ProgressLine) -> int:
    keep_apart([options.output], files_of(options.tiles))
    growth = api.grow(options.tiles, **_keywords(api.grow, options))
    if (pattern := growth.pattern) and options.output not in (None, "-"):
        write_pattern(pattern, options.output)
    if options.json:
        print(json.dumps({"pattern": growth.rows, "stuck": growth.stuck or None}))
    elif growth.stuck or options.output in (None, "-"):
        print(*display.grid_lines(growth.rows), sep="\n")
    if growth.stuck:
        say(growth.stuck)
    return FAILED if growth.stuck else DONE


def enumerate_command(options: Namespace, line: ProgressLine) -> int:
    from pats_exact.enumerating.saving import SetFolder

    folder = None if options.output is None else SetFolder(options.output, options.sources)
    is_certificate = len(options.sources) == 1 and os.path.isdir(options.sources[0])
    source = options.sources[0] if is_certificate else _asked(options)
    found = api.enumerate_sets(
        source, **_keywords(api.enumerate_sets, options, progress=_live(line))
    )
    with deferred(late := threading.Event()):
        line.clear()
        try:
            if folder and (written := folder.save(found, options.limit)) != Path(options.output):
                say(f"{options.output} keeps its list; this incomplete one is in {written}")
        finally:
            if options.json:
                print(json.dumps(display.enumeration_record(found)))
            else:
                print(*display.enumeration_lines(found), sep="\n")
    return INTERRUPTED if found.interrupted or late.is_set() else DONE


def tradeoff_command(options: Namespace, line: ProgressLine) -> int:
    from pats_exact.designing.front_folder import FrontFolder

    inputs = files_of(*options.sources, options.warm_start)
    folder = None if options.output is None else FrontFolder(options.output, inputs)
    source, older = _asked(options), folder.older.values() if folder else ()
    starts = [options.warm_start, *(each for each in older if each.question == source.question)]
    keywords = _keywords(api.tradeoff, options, warm_start=starts, progress=_live(line))
    found = api.tradeoff(source, **{"runs": 0 if options.json else RUNS, **keywords})
    with deferred(late := threading.Event()):
        line.clear()
        try:
            if folder and (written := folder.save(found)) != Path(options.output):
                say(f"{options.output} keeps its sets; the new ones are in {written}")
        finally:
            if found.interrupted:
                _notify(options)("interrupted; these are the best sets so far")
            if options.json:
                print(json.dumps(display.tradeoff_record(found)))
            else:
                print(*display.tradeoff_lines(found, bool(folder)), sep="\n")
    return INTERRUPTED if found.interrupted or late.is_set() else DONE


def verify_command(options: Namespace, line: ProgressLine) -> int:
    keywords = _keywords(api.verify, options, progress=_live(line)) | _reading(options)
    first, *others = options.pattern or [None]
    keywords |= {"examples": True} if others else {}
    found = api.verify(options.source, options.pattern if others else first, **keywords)
    line.clear()
    if options.json:
        print(json.dumps(display.verification_record(found), indent=2))
    else:
        print(*found.findings, sep="\n")
    return DONE


def certify_command(options: Namespace, line: ProgressLine) -> int:
    if os.path.isdir(options.output):
        own = [file for file in Path(options.output).iterdir() if is_certificate_file(file.name)]
        keep_apart(own, files_of(*options.sources))
    source = _asked(options)
    keywords = _keywords(api.certify, options, progress=_live(line))
    certificate = api.certify(source, options.output, **keywords)
    line.clear()
    print(printable(display.certified(certificate.result)))
    print(*certificate.findings, sep="\n")
    print(f"To check it: pats-exact verify {printable(shlex.quote(options.output))}")
    return DONE


def crosscheck_command(options: Namespace, line: ProgressLine) -> int:
    keywords = _keywords(
        api.crosscheck, options, progress=lambda so_far: line.show(display.tally(so_far))
    )
    keywords.setdefault("random", 0 if options.patterns else _DEFAULT_RANDOM)
    report = api.crosscheck(options.patterns, **_reading(options) | keywords)
    line.clear()
    if options.json:
        print(json.dumps(display.crosscheck_record(report), indent=2))
    else:
        print(*display.crosscheck_lines(report), sep="\n")
    if report.disagreements:
        return FAILED
    return INTERRUPTED if report.interrupted else UNDECIDED if report.undecided else DONE


def generate_command(options: Namespace, line: ProgressLine) -> int:
    pattern = api.generate(options.spec, **_keywords(api.generate, options))
    if options.output in (None, "-"):
        sys.stdout.write(pattern_text(pattern))
    else:
        write_pattern(pattern, options.output)
    return DONE


def draw_command(options: Namespace, line: ProgressLine) -> int:
    keep_apart([options.output], files_of(options.result))
    pairs = {"palette": dict(options.palette or ()), "key": dict(options.key or ())}
    api.draw(options.result, options.output, **_keywords(api.draw, options, **pairs))
    _notify(options)(f"wrote {options.output}")
    return DONE


def export_command(options: Namespace, line: ProgressLine) -> int:
    keep_apart([options.output], files_of(options.result))
    keywords = _keywords(api.export, options)
    for path in api.export(options.result, options.output, options.format, **keywords):
        _notify(options)(f"wrote {path}")
    return DONE


def simulate_command(options: Namespace, line: ProgressLine) -> int:
    keep_apart([options.output], files_of(options.result))
    from pats_exact.kinetics.simulating import simulated

    def progress(so_far: Simulation) -> None:
        line.show(display.yield_line(so_far))

    own = {"picture": options.output, "palette": dict(options.palette or ()), "progress": progress}
    simulation, unwritten = simulated(options.result, **_keywords(api.simulate, options, **own))
    line.clear()
    if simulation.note:
        say(simulation.note)
    if options.json:
        print(json.dumps(display.simulation_record(simulation), indent=2))
    else:
        print(*display.simulation_lines(simulation), sep="\n")
    if unwritten:
        raise unwritten
    if options.output:
        _notify(options)(f"wrote {options.output}")
    return INTERRUPTED if simulation.interrupted else DONE
