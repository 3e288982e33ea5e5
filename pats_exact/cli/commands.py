"""One function for each command: it calls the API, prints, and returns the exit status."""

import json
import os
import shlex
import sys
import threading
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pats_exact as api
from pats_exact.checking.record import is_certificate_file
from pats_exact.choices import PANELS, Notify, silent
from pats_exact.cli import display
from pats_exact.cli.report import advice, report
from pats_exact.cli.status import DONE, FAILED, INTERRUPTED, UNDECIDED, ProgressLine, say
from pats_exact.formats.files import check_writable, is_same_file, keep_apart
from pats_exact.formats.readers.reading import pattern_in, read_source
from pats_exact.formats.readers.settings import Settings
from pats_exact.formats.result_file import result_json, save_keeping_better
from pats_exact.formats.writers.patterns import pattern_text, write_pattern
from pats_exact.model.errors import CheckError, InputError, Interrupted
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress, Result
from pats_exact.model.wording import printable
from pats_exact.runtime.interrupts import deferred
from pats_exact.solving.asking import question_from

_DEFAULT_RANDOM = 100
_PICTURES = (".svg", ".png", ".html", ".pdf", ".jpg", ".jpeg", ".gif")


def _notify(options: Namespace) -> Notify:
    return silent if options.quiet else say


def _live(line: ProgressLine) -> Callable[[Progress], None]:
    return lambda state: line.show(display.progress_line(state))


def _settings(options: Namespace) -> Settings:
    flags = {f.name: getattr(options, f.name) for f in fields(Settings) if f.name != "notify"}
    return Settings(**flags, notify=_notify(options))


def _question(options: Namespace) -> dict[str, Any]:
    return {"dont_care": options.dont_care, "seed_period": options.seed_period}


def _files_of(*sources: str | None) -> list[str | Path]:
    """The files behind some inputs. A certificate stands for all of its own."""
    files: list[str | Path] = [source for source in sources if source]
    for folder in filter(os.path.isdir, files[:]):
        files += (file for file in Path(folder).iterdir() if is_certificate_file(file.name))
    return files


def _remark_on_name(output: str | None, notify: Notify) -> None:
    if output and output.lower().endswith(_PICTURES):
        notify(f"{output} will be a result file in JSON; for a picture, give that to draw")


def _improves_in_place(options: Namespace, source: Pattern | Result) -> bool:
    """Whether the output is an earlier result for this pattern, that the search starts from."""
    with suppress(InputError, CheckError):
        if options.warm_start and os.path.isfile(options.warm_start):
            earlier = api.load_result(options.warm_start).question
            asked = question_from(
                source, options.periodic, options.dont_care, options.seed_period, lambda _: None
            )
            return earlier == asked.turned(
                int(options.rotate) if str(options.rotate).isdigit() else 0
            )
    return False


def solve_command(options: Namespace, line: ProgressLine) -> int:
    to_screen = options.json or options.output == "-"
    output = None if options.output == "-" else options.output
    if output is not None:
        check_writable(output)
    keep_apart([output], _files_of(options.pattern, options.checkpoint))
    keep_apart([options.checkpoint], _files_of(options.pattern, options.warm_start))
    source, notify = read_source(options.pattern, _settings(options)), _notify(options)
    pattern = source.pattern if isinstance(source, api.Result) else source
    if output and any(is_same_file(output, file) for file in _files_of(options.warm_start)):
        keep_apart(
            [] if _improves_in_place(options, source) else [output], _files_of(options.warm_start)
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
        result = api.solve(
            source,
            method=options.method,
            time_limit=options.time_limit,
            max_merges=options.max_merges,
            seed=options.seed,
            workers=options.workers,
            warm_start=options.warm_start,
            checkpoint=options.checkpoint,
            scheduler=options.scheduler,
            best_first=options.best_first,
            restart_after=options.restart_after,
            trace=options.trace,
            rotate=options.rotate,
            periodic=options.periodic,
            **_question(options),
            enough=options.enough,
            progress=progress,
            notify=notify,
        )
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
    keep_apart([output], _files_of(options.design, options.pattern))
    source = read_source(options.pattern, _settings(options))
    result = api.fit(
        options.design, source, **_question(options), time_limit=options.time_limit, notify=notify
    )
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
    found = api.enumerate_sets(
        read_source(options.source, _settings(options)),
        **_question(options),
        limit=options.limit,
        gse=options.gse,
        gmc=options.gmc,
        time_limit=options.time_limit,
        workers=options.workers,
        progress=_live(line),
        notify=_notify(options),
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
        options.source,
        pattern,
        workers=options.workers,
        progress=_live(line),
        notify=_notify(options),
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
        keep_apart(own, _files_of(options.source))
    certificate = api.certify(
        read_source(options.source, _settings(options)),
        options.output,
        proof=options.proof,
        periodic=options.periodic,
        **_question(options),
        at_least=options.at_least,
        time_limit=options.time_limit,
        workers=options.workers,
        warm_start=options.warm_start,
        scheduler=options.scheduler,
        progress=_live(line),
        notify=_notify(options),
    )
    line.clear()
    print(printable(display.certified(certificate.result)))
    print(*certificate.findings, sep="\n")
    print(f"To check it: pats-exact verify {printable(shlex.quote(options.output))}")
    return DONE


def crosscheck_command(options: Namespace, line: ProgressLine) -> int:
    settings = replace(_settings(options), colours=None)
    default = 0 if options.patterns else _DEFAULT_RANDOM
    report = api.crosscheck(
        [read_source(source, settings) for source in options.patterns],
        random=default if options.random is None else options.random,
        size=options.size,
        colours=options.colours,
        seed=options.seed,
        time_limit=options.time_limit,
        solvers=None if options.solvers is None else options.solvers.split(","),
        wide=options.wide,
        **_question(options),
        progress=lambda report: line.show(display.tally(report)),
        notify=_notify(options),
    )
    line.clear()
    if options.json:
        print(json.dumps(display.crosscheck_record(report), indent=2))
    else:
        print(*display.crosscheck_lines(report), sep="\n")
    if report.disagreements:
        return FAILED
    return INTERRUPTED if report.interrupted else UNDECIDED if report.undecided else DONE


def generate_command(options: Namespace, line: ProgressLine) -> int:
    pattern = api.generate(options.spec, colours=options.colours, seed=options.seed)
    if options.output in (None, "-"):
        sys.stdout.write(pattern_text(pattern))
    else:
        write_pattern(pattern, options.output)
    return DONE


def draw_command(options: Namespace, line: ProgressLine) -> int:
    keep_apart([options.output], _files_of(options.result))
    api.draw(
        options.result,
        options.output,
        size=options.size,
        palette=dict(options.palette or ()),
        panels=options.panels or PANELS,
        numbers=options.numbers,
        edges=options.edges,
    )
    _notify(options)(f"wrote {options.output}")
    return DONE


def export_command(options: Namespace, line: ProgressLine) -> int:
    keep_apart([options.output], _files_of(options.result))
    settings = {
        name: getattr(options, name) for name in ("seed_style", "model", "gse", "gmc", "size")
    }
    notify = _notify(options)
    for path in api.export(
        options.result, options.output, options.format, **settings, notify=notify
    ):
        notify(f"wrote {path}")
    return DONE


def simulate_command(options: Namespace, line: ProgressLine) -> int:
    keep_apart([options.output], _files_of(options.result))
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
