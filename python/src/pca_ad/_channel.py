"""The messages of docs/plugins.md: a line of JSON, and then float64 numbers."""

from __future__ import annotations

import json
import os
import sys
from typing import Any

import numpy
from numpy.typing import NDArray

Array = NDArray[numpy.float64]
PROTOCOL = 1


class Hangup(BaseException):
    """The command has closed its pipe. Like KeyboardInterrupt, it passes through an optimizer's own handlers."""


class RunOver(BaseException):
    """The command has ended the run in the middle of a step."""


class Channel:
    """A pair of pipes to the command."""

    def __init__(self, reads: int, writes: int) -> None:
        self._reader = open(reads, "rb")
        self._writes = writes

    @classmethod
    def inherited(cls, pipes: str) -> Channel:
        """Opens the pipes that the command started this process with, and keeps them from its children."""
        ends = [int(end) for end in pipes.split(",")]
        if sys.platform == "win32":
            import msvcrt

            ends = [msvcrt.open_osfhandle(end, os.O_BINARY) for end in ends]
        for end in ends:
            os.set_inheritable(end, False)
        return cls(*ends)

    def send(self, kind: str, numbers: Array | None = None, **fields: Any) -> None:
        header = json.dumps({"type": kind, "count": 0 if numbers is None else numbers.size, **fields}).encode() + b"\n"
        rest = memoryview(header if numbers is None else header + numbers.astype("<f8", copy=False).tobytes())
        try:
            while rest:
                rest = rest[os.write(self._writes, rest):]
        except OSError:
            raise Hangup from None

    def receive(self) -> tuple[dict[str, Any], Array]:
        """Returns a header, and its numbers, which are read-only."""
        line = self._reader.readline()
        if not line.endswith(b"\n"):
            raise Hangup
        header = json.loads(line)
        size = 8 * header.get("count", 0)
        payload = self._reader.read(size)
        if len(payload) < size:
            raise Hangup
        return header, numpy.frombuffer(payload, "<f8")

    def close(self) -> None:
        self._reader.close()
        os.close(self._writes)
