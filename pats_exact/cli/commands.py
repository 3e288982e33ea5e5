"""One function for each command: it calls the library, prints, and returns the exit status.

Each imports its own part of the library, so that a command loads nothing that it does not need.
"""

import json
import shlex
import sys
import threading
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import pats_exact as api
from pats_exact.checking.record import files_of
from pats_exact.choices import RUNS, TIME_LIMIT, Notify
from pats_exact.cli import display
from pats_exact.cli.arguments import asked_by, notify_of, reading_of, search_options, source_of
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
from pats_exact.errors import InputError
from pats_exact.model.kinetics import Conditions
from pats_exact.model.result import FITTING, Progress, Result
from pats_exact.model.unfinished import Interrupted
from pats_exact.readers.settings import Settings
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.interrupts import deferred
from pats_exact.solving.asking import ask, carried_question, read_asked
from pats_exact.solving.options import Options
from pats_exact.storage.files import is_same_file, keep_apart
from pats_exact.storage.keeping import OutputFile, sound_result_in
from pats_exact.storage.result_file import result_json
from pats_exact.wording import printable

_DEFAULT_RANDOM = 100
_PICTURES = (".svg", ".png", ".html", ".pdf", ".jpg", ".jpeg", ".gif")


def _output_file(flags: Namespace, *inputs: object) -> OutputFile | None:
    if flags.output in (None, "-"):
        return None
    file = OutputFile(flags.output)
    keep_apart([flags.output], files_of(*inputs))
    return file


def _wants_json(flags: Namespace) -> bool:
    return bool(flags.json or flags.output == "-")


def _remark_on_name(output: str | None, notify: Notify) -> None:
    if output and output.lower().endswith(_PICTURES):
        notify(f"{output} will be a result file in JSON; for a picture, give that to draw")


def solve_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.solving.solver import remark_on_idle_options, solved

    file = _output_file(flags, flags.sources, flags.checkpoint, flags.stock)
    (source, asking), notify = source_of(flags), notify_of(flags)
    options = search_options(flags, line)
    asked = ask(source, asking, Settings(**reading_of(flags)), notify)
    if file and any(is_same_file(flags.output, each) for each in files_of(flags.warm_start)):
        earlier = sound_result_in(flags.warm_start)
        if not (earlier and earlier.question == options.applied_to(asked.question)):
            keep_apart([flags.output], files_of(flags.warm_start))  # or else it improves in place
    started = False

    def announce() -> None:
        """Say what was read once the options have passed, so that an error stays one line."""
        nonlocal started
        if not started:
            started = True
            notify(f"read {display.describe(asked.question)}")
            if on_terminal() and not flags.quiet:
                tell(preview_lines(asked.question, sys.stderr, is_brief=True))
            remark_on_idle_options(asked, asking, options, flags.workers)
            _remark_on_name(flags.output, notify)

    def progress(state: Progress) -> None:
        if state.task != FITTING:  # a design may yet be refused
            announce()
        line.show(display.progress_line(state))

    options = replace(options, progress=progress)
    return _searched(partial(solved, asked, options), flags, line, file, options, announce)


def _searched(
    search: Callable[[Callable[[Result], None] | None], Result],
    flags: Namespace,
    line: ProgressLine,
    file: OutputFile | None,
    options: Options,
    announce: Callable[[], None] = lambda: None,
) -> int:
    """Run a search, and save and print its result, even if it is interrupted."""
    status, notify = DONE, options.notify
    try:
        result = search(file.save_so_far if file else None)
    except Interrupted as interruption:
        result, status = interruption.result, INTERRUPTED
    with deferred(late := threading.Event()):
        line.clear()
        try:
            if file:
                file.save(result, notify, is_cut_off=status == INTERRUPTED)
        finally:  # if the disk has filled up meanwhile, the screen still gets the answer
            announce()
            if status == INTERRUPTED:
                notify("interrupted; this is the best result so far")
            text = result_json(result) if _wants_json(flags) else report(result, options.enough)
            sys.stdout.writelines(text)
        if status == DONE and (remark := advice(result, options)):
            notify(remark)
    return INTERRUPTED if late.is_set() else status


def shrink_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.designing.shrinking import brief_of
    from pats_exact.solving.shrinking.rounds import shrunk

    file, options = _output_file(flags, flags.design), search_options(flags, line)
    brief = brief_of(flags.design, flags.south, flags.west, flags.free_outputs, options.notify)
    _remark_on_name(flags.output, options.notify)
    return _searched(partial(shrunk, brief, options), flags, line, file, options)


def show_command(flags: Namespace, line: ProgressLine) -> int:
    given = read_asked(*source_of(flags), Settings(**reading_of(flags)), notify_of(flags))
    question = carried_question(given)
    if flags.dont_care is not None:
        question = replace(question, dont_care=flags.dont_care)
    print(f"{display.describe(question)}, north row first")
    print(*preview_lines(question, sys.stdout), sep="\n")
    return DONE


def fit_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.solving.starting.as_it_is import fitted

    file, options = _output_file(flags, flags.design, flags.sources), search_options(flags, line)
    result = fitted(flags.design, asked_by(flags).question, options, flags.as_written)
    try:
        if file:
            file.save(result, options.notify)
            _remark_on_name(flags.output, options.notify)
    finally:
        sys.stdout.writelines(result_json(result) if _wants_json(flags) else report(result))
    return DONE


def grow_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.writers.patterns import check_pattern_name, write_pattern

    to_file = flags.output not in (None, "-")
    if to_file:
        check_pattern_name(flags.output)
        keep_apart([flags.output], files_of(flags.tiles))
    growth = api.grow(
        flags.tiles, south=flags.south, west=flags.west, size=flags.size, notify=notify_of(flags)
    )
    if to_file and (pattern := growth.pattern):
        write_pattern(pattern, flags.output)
    if flags.json:
        print(json.dumps({"pattern": growth.rows, "stuck": growth.stuck or None}))
    elif growth.stuck or not to_file:
        print(*display.grid_lines(growth.rows), sep="\n")
    if growth.stuck:
        say(growth.stuck)
    return FAILED if growth.stuck else DONE


def enumerate_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.enumerating.listing import enumerated
    from pats_exact.enumerating.saving import SetFolder

    folder = None if flags.output is None else SetFolder(flags.output, flags.sources)
    settings, options = Settings(**reading_of(flags)), search_options(flags, line)
    found = enumerated(
        *source_of(flags), settings, options, Conditions.of(flags.gse, flags.gmc), flags.limit
    )
    with deferred(late := threading.Event()):
        line.clear()
        try:
            if folder and (written := folder.save(found, flags.limit)) != Path(flags.output):
                say(f"{flags.output} keeps its list; this incomplete one is in {written}")
        finally:
            if flags.json:
                print(json.dumps(display.enumeration_record(found)))
            else:
                print(*display.enumeration_lines(found), sep="\n")
    return INTERRUPTED if found.interrupted or late.is_set() else DONE


def tradeoff_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.designing.front_folder import FrontFolder
    from pats_exact.designing.fronts import Terms
    from pats_exact.designing.tradeoffs import traded

    runs = flags.runs
    if runs is None:
        runs = 0 if flags.json else RUNS
    terms = Terms(flags.max_tiles, Conditions.of(flags.gse, flags.gmc), runs)
    options, folder = search_options(flags, line), None
    if flags.output is not None:
        folder = FrontFolder(flags.output, files_of(flags.sources, flags.warm_start, flags.stock))
    asked = asked_by(flags)
    if folder:
        older = [each for each in folder.older.values() if each.question == asked.question]
        options = replace(options, warm_start=[*options.warm_starts, *older])
    found = traded(asked, options, terms, folder.save_so_far if folder else None)
    with deferred(late := threading.Event()):
        line.clear()
        try:
            if folder and (written := folder.save(found)) != Path(flags.output):
                say(f"{flags.output} keeps its sets; the new ones are in {written}")
        finally:
            if found.interrupted:
                options.notify("interrupted; these are the best sets so far")
            if flags.json:
                print(json.dumps(display.tradeoff_record(found)))
            else:
                print(*display.tradeoff_lines(found, bool(folder)), sep="\n")
    return INTERRUPTED if found.interrupted or late.is_set() else DONE


def _compare(flags: Namespace) -> int:
    if flags.pattern:
        raise InputError("--against is about every seed, so it takes no --pattern")
    found = api.compare(
        flags.source,
        flags.against,
        south=flags.south,
        west=flags.west,
        time_limit=TIME_LIMIT if flags.time_limit is None else flags.time_limit,
        notify=notify_of(flags),
    )
    if flags.json:
        print(json.dumps(vars(found), indent=2))
    else:
        print(*map(printable, found.findings), sep="\n")
    return {True: DONE, False: FAILED, None: UNDECIDED}[found.same]


def verify_command(flags: Namespace, line: ProgressLine) -> int:
    if flags.against is not None:
        return _compare(flags)
    if (flags.south, flags.west, flags.time_limit) != (None, None, None):
        raise InputError("--south, --west and --time-limit go with --against")
    patterns = flags.pattern or [None]
    found = api.verify(
        flags.source,
        patterns if flags.examples and flags.pattern else patterns[0],
        examples=bool(flags.examples) or patterns[1:] or False,
        drawn_seed=bool(flags.drawn_seed),
        workers=flags.workers,
        progress=lambda state: line.show(display.progress_line(state)),
        notify=notify_of(flags),
        **reading_of(flags),
    )
    line.clear()
    if flags.json:
        print(json.dumps(display.verification_record(found), indent=2))
    else:
        print(*found.findings, sep="\n")
    return DONE


def certify_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.certificates.certifying import certified

    options = search_options(flags, line)
    certificate = certified(
        asked_by(flags), Path(flags.output), options, flags.proof, flags.at_least
    )
    line.clear()
    print(printable(display.certified(certificate.result)))
    print(*certificate.findings, sep="\n")
    print(f"To check it: pats-exact verify {printable(shlex.quote(flags.output))}")
    return DONE


def crosscheck_command(flags: Namespace, line: ProgressLine) -> int:
    random, reading = flags.random, reading_of(flags)
    if random is None:
        random = 0 if flags.patterns else _DEFAULT_RANDOM
    report = api.crosscheck(
        flags.patterns,
        random=random,
        size=flags.size,
        random_seed=flags.random_seed,
        time_limit=flags.time_limit,
        solvers=flags.solvers,
        wide=flags.wide,
        dont_care=flags.dont_care,
        seed_period=flags.seed_period,
        uniform_seed=bool(flags.uniform_seed),
        examples=bool(flags.examples),
        drawn_seed=bool(flags.drawn_seed),
        progress=lambda so_far: line.show(display.tally(so_far)),
        notify=notify_of(flags),
        **reading,
    )
    line.clear()
    if flags.json:
        print(json.dumps(display.crosscheck_record(report), indent=2))
    else:
        print(*display.crosscheck_lines(report), sep="\n")
    if report.disagreements:
        return FAILED
    if report.interrupted:
        return INTERRUPTED
    return UNDECIDED if report.undecided else DONE


def generate_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.writers.patterns import pattern_text, write_pattern

    pattern = api.generate(flags.spec, colours=flags.colours, random_seed=flags.random_seed)
    if flags.output in (None, "-"):
        sys.stdout.write(pattern_text(pattern))
    else:
        write_pattern(pattern, flags.output)
    return DONE


def draw_command(flags: Namespace, line: ProgressLine) -> int:
    keep_apart([flags.output], files_of(flags.result))
    api.draw(
        flags.result,
        flags.output,
        size=flags.size,
        example=flags.example,
        palette=dict(flags.palette or ()),
        panels=flags.panels,
        numbers=flags.numbers,
        edges=flags.edges,
        key=dict(flags.key or ()),
        title=flags.title,
    )
    notify_of(flags)(f"wrote {flags.output}")
    return DONE


def export_command(flags: Namespace, line: ProgressLine) -> int:
    keep_apart([flags.output], files_of(flags.result))
    written = api.export(
        flags.result,
        flags.output,
        flags.format,
        seed_style=flags.seed_style,
        model=flags.model,
        gse=flags.gse,
        gmc=flags.gmc,
        alpha=flags.alpha,
        size=flags.size,
        example=flags.example,
        notify=notify_of(flags),
    )
    for path in written:
        notify_of(flags)(f"wrote {path}")
    return DONE


def simulate_command(flags: Namespace, line: ProgressLine) -> int:
    from pats_exact.kinetics.simulating import Trial, simulated

    keep_apart([flags.output], files_of(flags.result))
    trial = Trial(
        gse=flags.gse,
        gmc=flags.gmc,
        alpha=flags.alpha or 0,
        target_yield=flags.target_yield,
        runs=flags.runs,
        size=flags.size,
        example=flags.example,
        time_limit=flags.time_limit,
        workers=worker_count(flags.workers),
    )
    simulation, unwritten = simulated(
        flags.result,
        trial,
        flags.output,
        dict(flags.palette or ()),
        lambda so_far: line.show(display.yield_line(so_far)),
    )
    line.clear()
    if simulation.note:
        say(simulation.note)
    if flags.json:
        print(json.dumps(display.simulation_record(simulation), indent=2))
    else:
        print(*display.simulation_lines(simulation), sep="\n")
    if unwritten:
        raise unwritten
    if flags.output:
        notify_of(flags)(f"wrote {flags.output}")
    return INTERRUPTED if simulation.interrupted else DONE
