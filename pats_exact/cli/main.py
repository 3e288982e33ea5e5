"""The entry point: runs a command, and turns each way of ending into its exit status."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from typing import NoReturn

from pats_exact.cli.parser import build_parser
from pats_exact.cli.status import (
    BAD_INPUT,
    FAILED,
    INTERRUPTED,
    UNDECIDED,
    ProgressLine,
    logging_all,
    say,
    silence,
)
from pats_exact.errors import CheckError, InputError, InputWarning
from pats_exact.model.unfinished import UndecidedError
from pats_exact.runtime.interrupts import treat_all_as_ctrl_c

_BROKEN_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    try:
        options = build_parser().parse_args(arguments)
        from pats_exact.cli import commands

        line = ProgressLine(options.quiet)
        with (
            warnings.catch_warnings(action="ignore", category=InputWarning),  # under --quiet
            logging_all() if options.verbose else nullcontext(),
        ):
            status: int = getattr(commands, f"{options.command}_command")(options, line)
        sys.stdout.flush()
        return status
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT
    except CheckError as error:
        say(f"check failed: {error}")
        return FAILED
    except UndecidedError as error:
        say(f"undecided: {error}")
        return UNDECIDED
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    except MemoryError:
        say("error: out of memory; try fewer --workers or a smaller pattern")
        return BAD_INPUT
    except BrokenPipeError:
        return _BROKEN_PIPE
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        if not error.filename:
            silence(sys.stdout)
        say(f"error: {error.filename or 'standard output'}: {cause}")
        return BAD_INPUT


def run() -> NoReturn:
    """`main` as a process."""
    treat_all_as_ctrl_c()
    if sys.stdout is None:  # it was closed before the start
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    with suppress(AttributeError):
        sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    status = main()
    if status in (INTERRUPTED, _BROKEN_PIPE):
        # An orderly exit would wait for an abandoned compilation, or flush to the closed pipe.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    sys.exit(status)
