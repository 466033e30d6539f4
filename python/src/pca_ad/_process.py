"""Runs the command's binary, and passes on what it says."""

from __future__ import annotations

import contextlib
import contextvars
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, Any, Sequence

from ._channel import Channel
from ._serve import Server

PACKAGED = Path(__file__).parent / "bin" / ("pca-ad.exe" if sys.platform == "win32" else "pca-ad")
PREFIX = "pca-ad: "
PROGRESS = re.compile(PREFIX + r"progress: (\d+)/(\d+) (.*)")


class Error(Exception):
    """A failure of the command, with its message."""

    code: int = 1  #: the exit code: 2 for a wrong call


def execute(arguments: Sequence[str], server: Server | None) -> bytes:
    """Returns the command's standard output. The server's optimizers run in this thread meanwhile."""
    binary = os.environ.get("PCA_AD_BINARY") or (str(PACKAGED) if PACKAGED.exists() else shutil.which("pca-ad"))
    if not binary:
        raise Error("this copy of the package carries no command: install it with pip, or name one in PCA_AD_BINARY")
    with contextlib.ExitStack() as stack:
        output = stack.enter_context(tempfile.TemporaryFile())
        process, channel = _start([binary, *arguments], output, server is not None)
        if channel:
            stack.callback(channel.close)
        assert process.stderr
        notes = _Notes(stack.enter_context(process.stderr))
        try:
            if server and channel:
                server.serve(channel)
            process.wait()
        finally:
            _end(process)
            notes.join(5)
        if process.returncode != 0:
            error = Error(notes.last or f"the command ended with code {process.returncode}")
            error.code = process.returncode
            raise error from server.failure if server else None
        output.seek(0)
        printed = output.read()
    return printed


def _start(command: list[str], output: IO[bytes], attached: bool) -> tuple[subprocess.Popen[bytes], Channel | None]:
    """Starts the command out of Ctrl-C's reach, so that it hears of that once, from _end."""
    ours, theirs = [], []
    if attached:
        (their_input, our_output), (our_input, their_output) = os.pipe(), os.pipe()
        ours, theirs = [our_input, our_output], [their_input, their_output]
    options: dict[str, Any]
    if sys.platform == "win32":
        import msvcrt

        names = [msvcrt.get_osfhandle(end) for end in theirs]
        for handle in names:
            os.set_handle_inheritable(handle, True)
        inherited = subprocess.STARTUPINFO(lpAttributeList={"handle_list": names})
        options = {"startupinfo": inherited, "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    else:
        names, options = theirs, {"pass_fds": theirs, "start_new_session": True}
    environment = {**os.environ, "PCA_AD_PROGRESS": "lines", "PCA_AD_CALLER": ",".join(map(str, names))}
    try:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, env=environment, **options)
    except OSError as cause:
        theirs += ours
        raise Error(f"cannot start {command[0]}: {cause.strerror}") from cause
    finally:
        for end in theirs:
            os.close(end)
    return process, Channel(*ours) if attached else None


def _end(process: subprocess.Popen[bytes]) -> None:
    """Lets a command that is still running save its work, unless a second interruption comes."""
    try:
        if process.poll() is None:
            process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
            process.wait()
    finally:
        process.kill()
        process.wait()


class _Notes(threading.Thread):
    """Copies the command's standard error to Python's, with a line of progress once the work has taken a second."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(daemon=True)
        self.stream, self.last = stream, ""
        self.context = contextvars.copy_context()  # by which a notebook finds the cell
        self.start()

    def run(self) -> None:
        self.context.run(self.copy)

    def copy(self) -> None:
        began, shown = time.monotonic(), ""
        for raw in self.stream:
            line = raw.decode(errors="replace").rstrip("\r\n")
            progress = PROGRESS.fullmatch(line)
            if progress and time.monotonic() - began < 1:
                continue
            wipe = f"\r{' ' * len(shown)}\r" if shown else ""
            if progress:
                done, total, phase = int(progress[1]), int(progress[2]), progress[3]
                shown = f"{phase} [{'#' * (20 * done // total):<20}] {done}/{total}"
            else:
                shown, self.last = "", line[len(PREFIX):] if line.startswith(PREFIX) else self.last
            print(wipe + (shown or line + "\n"), end="", file=sys.stderr, flush=True)
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
