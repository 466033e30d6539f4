"""The plug-in's side of the protocol."""

from __future__ import annotations

import os
import sys
import traceback
from typing import Any, Callable, Iterable

from . import _options
from ._channel import PROTOCOL, Array, Channel, Hangup, RunOver
from ._digest import source
from ._optimizer import Optimizer, Problem


def serve(*optimizers: Optimizer | type[Optimizer]) -> None:
    """Makes this script a plug-in, for pca-ad --plugin "python3 script.py". It returns when the command ends."""
    server = Server(optimizers, source(sys.modules.get("__main__")))
    pipes = os.environ.pop("PCA_AD_PLUGIN", None)
    if pipes is None:
        sys.exit(f'this script is a plug-in, so let the command start it: pca-ad compare --plugin "python3 {sys.argv[0]}"')
    server.serve(Channel.inherited(pipes))


class Server:
    """Answers one command's messages, run after run."""

    def __init__(self, optimizers: Iterable[Optimizer | type[Optimizer]], script: bytes = b"") -> None:
        made = [optimizer() if isinstance(optimizer, type) else optimizer for optimizer in optimizers]
        for optimizer in made:
            if not isinstance(optimizer, Optimizer):
                raise TypeError(f"{optimizer!r} is no pca_ad.Optimizer: wrap a PyTorch optimizer in pca_ad.Torch")
        self.declarations = [optimizer._declare(script) for optimizer in made]
        self.optimizers = {optimizer._name(): optimizer for optimizer in made}
        self.failure: BaseException | None = None  #: the last that an optimizer raised
        self._printed: set[str] = set()
        self._run: tuple[Problem, Callable[[], Array]] | None = None

    def serve(self, channel: Channel) -> None:
        try:
            channel.send("hello", protocol=PROTOCOL, optimizers=self.declarations)
            while True:
                header, numbers = channel.receive()
                try:
                    self._answer(channel, header, numbers)
                except RunOver:
                    self._answer(channel, {"type": "close"}, numbers)
                except (Exception, SystemExit) as failure:
                    channel.send("error", message=self._report(failure))
        except Hangup:
            pass

    def _answer(self, channel: Channel, header: dict[str, Any], numbers: Array) -> None:
        kind = header["type"]
        if kind == "step" and self._run:
            problem, take = self._run
            problem.step, problem._flat[:] = header["step"], numbers
            channel.send("stepped", take())
        elif kind == "ping":
            channel.send("pong", numbers)
        elif kind == "open":
            run = header["run"]
            optimizer = self.optimizers[run["optimizer"]]
            options = {name: _options.read(run["options"][name], default) for name, default in optimizer._defaults().items()}
            options["batch"] = None if run["options"]["batch"] == "all" else int(run["options"]["batch"])
            problem = Problem(channel, run, options)
            problem._flat[:] = numbers
            self._run = problem, optimizer._begin(problem)
            channel.send("opened")
        elif kind == "close":
            self._run = None
            channel.send("closed")
        else:
            raise ValueError(f"the command sent a message of type {kind!r}, which does not belong here")

    def _report(self, failure: BaseException) -> str:
        """Prints a traceback, once however many runs it ends, and returns its last line."""
        self.failure = failure
        text = "".join(traceback.format_exception(type(failure), failure, failure.__traceback__))
        if text not in self._printed:
            self._printed.add(text)
            print(text, end="", file=sys.stderr, flush=True)
        return f"{type(failure).__name__}: {' '.join(str(failure).split())}"[:2000]
