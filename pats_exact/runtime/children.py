"""Starts one of the project's modules as a child process."""

import os
import subprocess
import sys


def start_module(name: str, errors: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
    """The child imports from where we do, talks through pipes, and does not hear Ctrl-C."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # POSIX; Windows takes the flag below
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
