"""One function for each command: it calls the API, prints, and returns the exit status."""

import json
import os
import shlex
import sys
import threading
from argparse import Namespace
from collections.abc import Callable
from dataclasses import fields, replace

import pats_exact as api
from pats_exact.choices import Notify, silent
from pats_exact.cli import display
from pats_exact.cli.status import DONE, FAILED, INTERRUPTED, UNDECIDED, ProgressLine, say
from pats_exact.formats.files import check_folder, check_writable
from pats_exact.formats.readers.reading import pattern_in, read_source
from pats_exact.formats.readers.settings import Settings
from pats_exact.formats.result_file import result_json, save_ranked, save_unless_worse
from pats_exact.formats.writers.patterns import pattern_text, write_pattern
from pats_exact.model.errors import InputError, Interrupted
from pats_exact.model.result import Progress
from pats_exact.model.wording import printable
from pats_exact.runtime.interrupts import deferred

_DEFAULT_RANDOM = 100
_PICTURES = (".svg", ".png", ".pdf", ".jpg", ".jpeg", ".gif")


def _notify(options: Namespace) -> Notify:
    return silent if options.quiet else say


def _live(line: ProgressLine) -> Callable[[Progress], None]:
    return lambda state: line.show(display.progress_line(state))


def _settings(options: Namespace) -> Settings:
    flags = {f.name: getattr(options, f.name) for f in fields(Settings) if f.name != "notify"}
    return Settings(**flags, notify=_notify(options))


def _keep_apart(output: str | None, *others: str | None) -> None:
    """Refuse to write over an input, or to write two things to one file."""
    for other in filter(None, others):
        if output and other != "-" and os.path.realpath(output) == os.path.realpath(other):
            raise InputError(f"{output}: writing there would overwrite {other}")


def solve_command(options: Namespace, line: ProgressLine) -> int:
    to_screen = options.json or options.output == "-"
    output = None if options.output == "-" else options.output
    if output is not None:
        check_writable(output)
    _keep_apart(output, options.pattern, options.checkpoint)
    source, notify = read_source(options.pattern, _settings(options)), _notify(options)
    pattern = source.pattern if isinstance(source, api.Result) else source
    started = False

    def announce() -> None:
        """Say what was read once the options have passed, so that an error stays one line."""
        nonlocal started
        if not started:
            started = True
            notify(f"read {display.describe(pattern)}")
            if output and output.lower().endswith(_PICTURES):
                notify(f"{output} will be a result file in JSON; for a picture, give that to draw")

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
            progress=progress,
            notify=notify,
        )
    except Interrupted as interruption:
        result, status = interruption.result, INTERRUPTED
    with deferred(late := threading.Event()):
        announce()
        line.clear()
        if status == INTERRUPTED:
            notify("interrupted; this is the best result so far")
        try:
            if output is not None and status != INTERRUPTED:
                api.save_result(result, output)
            elif output is not None and save_unless_worse(result, output) is not result:
                notify(f"{output} has a better result for this pattern, and was left as it is")
        finally:  # if the disk has filled up meanwhile, the screen still gets the answer
            sys.stdout.writelines(result_json(result) if to_screen else display.report(result))
    return INTERRUPTED if late.is_set() else status


def enumerate_command(options: Namespace, line: ProgressLine) -> int:
    if options.output is not None:
        check_folder(options.output)
    found = api.enumerate_sets(
        read_source(options.source, _settings(options)),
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
            if options.output is not None:
                save_ranked([each.result for each in found.tile_sets], options.output)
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
    certificate = api.certify(
        read_source(options.source, _settings(options)),
        options.output,
        proof=options.proof,
        periodic=options.periodic,
        time_limit=options.time_limit,
        workers=options.workers,
        warm_start=options.warm_start,
        scheduler=options.scheduler,
        progress=_live(line),
        notify=_notify(options),
    )
    line.clear()
    result = certificate.result
    what = display.describe(result.pattern) + ", repeated for ever" * result.periodic
    what += f", as turned {result.stats.rotation} degrees" * bool(result.stats.rotation)
    print(f"Certified: {result.tile_count} is the minimum for {what}.")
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
    _keep_apart(options.output, options.result)
    api.draw(options.result, options.output, size=options.size)
    _notify(options)(f"wrote {options.output}")
    return DONE


def export_command(options: Namespace, line: ProgressLine) -> int:
    _keep_apart(options.output, options.result)
    settings = {
        name: getattr(options, name) for name in ("seed_style", "model", "gse", "gmc", "size")
    }
    for path in api.export(options.result, options.output, options.format, **settings):
        _notify(options)(f"wrote {path}")
    return DONE


def simulate_command(options: Namespace, line: ProgressLine) -> int:
    _keep_apart(options.output, options.result)
    simulation = api.simulate(
        options.result,
        gse=options.gse,
        gmc=options.gmc,
        runs=options.runs,
        size=options.size,
        picture=options.output,
        progress=lambda so_far: line.show(display.yield_line(so_far)),
    )
    line.clear()
    if simulation.note:
        say(simulation.note)
    if options.json:
        print(json.dumps(display.simulation_record(simulation), indent=2))
    else:
        print(*display.simulation_lines(simulation), sep="\n")
    if options.output:
        _notify(options)(f"wrote {options.output}")
    return INTERRUPTED if simulation.interrupted else DONE
