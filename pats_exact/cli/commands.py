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
from pats_exact.choices import Notify, silent
from pats_exact.cli import display
from pats_exact.cli.report import advice, report
from pats_exact.cli.status import DONE, FAILED, INTERRUPTED, UNDECIDED, ProgressLine, say
from pats_exact.formats.files import check_writable, is_same_file, keep_apart
from pats_exact.formats.readers.reading import pattern_in, read_source
from pats_exact.formats.readers.settings import Settings
from pats_exact.formats.result_file import result_json, save_keeping_better, sound_result_in
from pats_exact.formats.writers.patterns import pattern_text, write_pattern
from pats_exact.model.errors import Interrupted
from pats_exact.model.options import picked
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress, Result
from pats_exact.model.wording import printable
from pats_exact.runtime.interrupts import deferred
from pats_exact.solving.asking import question_from
from pats_exact.solving.options import Asking, Options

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


def _settings(options: Namespace) -> Settings:
    return picked(Settings, _given(options) | {"notify": _notify(options)})


def _remark_on_name(output: str | None, notify: Notify) -> None:
    if output and output.lower().endswith(_PICTURES):
        notify(f"{output} will be a result file in JSON; for a picture, give that to draw")


def _improves_in_place(options: Namespace, source: Pattern | Result) -> bool:
    """Whether the output is an earlier result for this question, that the search starts from."""
    asked = question_from(source, picked(Asking, _given(options)), lambda remark: None)
    earlier = sound_result_in(options.warm_start)
    return bool(earlier and earlier.question == picked(Options, _given(options)).applied_to(asked))


def solve_command(options: Namespace, line: ProgressLine) -> int:
    to_screen = options.json or options.output == "-"
    output = None if options.output == "-" else options.output
    if output is not None:
        check_writable(output)
    keep_apart([output], files_of(options.source, options.checkpoint))
    keep_apart([options.checkpoint], [options.source])
    source, notify = read_source(options.source, _settings(options)), _notify(options)
    pattern = source.pattern if isinstance(source, api.Result) else source
    if output and any(is_same_file(output, file) for file in files_of(options.warm_start)):
        keep_apart(
            [] if _improves_in_place(options, source) else [output], files_of(options.warm_start)
        )
    started = False

    def announce() -> None:
        """Say what was read once the options have passed, so that an error stays one line."""
        nonlocal started
        if not started:
            started = True
            own = source.dont_care if isinstance(source, Result) else None
            notify(f"read {display.describe(pattern, options.dont_care or own)}")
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


def fit_command(options: Namespace, line: ProgressLine) -> int:
    output, notify = None if options.output == "-" else options.output, _notify(options)
    if output is not None:
        check_writable(output)
    keep_apart([output], files_of(options.design, options.source))
    source = read_source(options.source, _settings(options))
    result = api.fit(options.design, source, **_keywords(api.fit, options))
    try:
        if output is not None:
            save_keeping_better(result, output, False, notify)
            _remark_on_name(output, notify)
    finally:
        to_screen = options.json or options.output == "-"
        sys.stdout.writelines(result_json(result) if to_screen else report(result))
    return DONE


def enumerate_command(options: Namespace, line: ProgressLine) -> int:
    from pats_exact.listing.saving import SetFolder

    folder = None if options.output is None else SetFolder(options.output, [options.source])
    is_certificate = os.path.isdir(options.source)
    source = options.source if is_certificate else read_source(options.source, _settings(options))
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


def verify_command(options: Namespace, line: ProgressLine) -> int:
    pattern = None if options.pattern is None else pattern_in(options.pattern, _settings(options))
    found = api.verify(
        options.source, pattern, **_keywords(api.verify, options, progress=_live(line))
    )
    line.clear()
    if options.json:
        print(json.dumps(display.verification_record(found), indent=2))
    else:
        print(*found.findings, sep="\n")
    return DONE


def certify_command(options: Namespace, line: ProgressLine) -> int:
    if os.path.isdir(options.output):
        own = [file for file in Path(options.output).iterdir() if is_certificate_file(file.name)]
        keep_apart(own, files_of(options.source))
    source = read_source(options.source, _settings(options))
    keywords = _keywords(api.certify, options, progress=_live(line))
    certificate = api.certify(source, options.output, **keywords)
    line.clear()
    print(printable(display.certified(certificate.result)))
    print(*certificate.findings, sep="\n")
    print(f"To check it: pats-exact verify {printable(shlex.quote(options.output))}")
    return DONE


def crosscheck_command(options: Namespace, line: ProgressLine) -> int:
    settings = replace(_settings(options), colours=None)
    keywords = _keywords(
        api.crosscheck, options, progress=lambda so_far: line.show(display.tally(so_far))
    )
    keywords.setdefault("random", 0 if options.patterns else _DEFAULT_RANDOM)
    report = api.crosscheck([read_source(each, settings) for each in options.patterns], **keywords)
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
    palette = dict(options.palette or ())
    api.draw(options.result, options.output, **_keywords(api.draw, options, palette=palette))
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

    simulation, unwritten = simulated(
        options.result,
        options.gse,
        options.gmc,
        options.runs,
        options.size,
        options.output,
        lambda so_far: line.show(display.yield_line(so_far)),
    )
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
