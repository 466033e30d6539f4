"""Turns a call into a command line."""

from __future__ import annotations

import json
import os
import tempfile
from pathlib import Path
from typing import Any, Iterator, Mapping

import numpy

from ._optimizer import Optimizer
from ._process import Error as Error
from ._process import execute
from ._serve import Server


def run(command: str, *arguments: Any, **flags: Any) -> dict[str, Any]:
    """Runs any command, and returns its JSON. A list repeats its flag, and None leaves it out."""
    with tempfile.TemporaryDirectory(prefix="pca-ad-") as scratch:
        line = _Line(Path(scratch))
        words = [word for name, value in flags.items() for word in line.flag(name, value)]
        words += ["--", *map(line.text, arguments)] if arguments else []
        server = Server(line.optimizers) if line.optimizers else None
        result: dict[str, Any] = json.loads(execute([command, "--json", *words], server))
        return result


class _Line:
    """Collects the files and the optimizers that a command line refers to."""

    def __init__(self, scratch: Path) -> None:
        self.scratch, self.files = scratch, 0
        self.optimizers: list[Optimizer] = []

    def flag(self, name: str, value: Any) -> Iterator[str]:
        if value is None:
            return
        if name == "data":
            values = [self.data(part) for part in value] if _lists_data(value) else [self.data(value)]
        elif name == "input":
            values = [value if isinstance(value, str) else _row(value)]
        elif name == "inputs" and not _is_path(value):
            values = [self.file("inputs.txt")]
            values[0].write_text("".join(_row(row) + "\n" for row in value))
        elif name in ("crop", "cells") and not isinstance(value, str):
            values = [("," if name == "crop" else "x").join(map(str, value))]
        else:
            values = list(value) if isinstance(value, (list, tuple, range)) or numpy.ndim(value) == 1 else [value]
        if not values:
            raise Error(f"{name} is empty: give at least one value, or leave it out")
        for each in values:
            yield f"--{name.replace('_', '-')}={self.text(each)}"

    def text(self, value: Any) -> str:
        if isinstance(value, type) and issubclass(value, Optimizer):
            value = value()
        if isinstance(value, Optimizer):
            if value not in self.optimizers:
                self.optimizers.append(value)
            return value._name()
        if isinstance(value, (bool, numpy.bool_)):
            return str(value).lower()
        if isinstance(value, Mapping):  # of rules to their probabilities
            return ",".join(f"{rule}:{probability}" for rule, probability in value.items())
        if hasattr(value, "sites") and hasattr(value, "save"):
            path = self.file("model.npz")
            value.save(path)
            return str(path)
        if callable(value) or hasattr(value, "param_groups"):
            raise TypeError(f"{value!r} is no pca_ad.Optimizer: wrap a PyTorch optimizer in pca_ad.Torch(name, factory)")
        return str(os.fspath(value) if isinstance(value, os.PathLike) else value)

    def data(self, value: Any) -> Any:
        if _is_path(value):
            return value
        if not isinstance(value, tuple):
            path = self.file("evolution.npy")
            numpy.save(path, numpy.asarray(value), allow_pickle=False)
            return path
        if len(value) not in (2, 3):
            raise Error(f"data is a tuple of {len(value)}: it must be (inputs, outputs), or (inputs, outputs, counts)")
        path = self.file("pairs.npz")
        numpy.savez(path, **{name: numpy.asarray(array) for name, array in zip(("inputs", "outputs", "counts"), value)})
        return path

    def file(self, name: str) -> Path:
        self.files += 1
        return self.scratch / f"{self.files}-{name}"


def _is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def _lists_data(value: Any) -> bool:
    """Tells a list of paths or of whole evolutions from the rows of one."""
    return isinstance(value, list) and all(_is_path(part) or getattr(part, "ndim", 0) >= 2 for part in value)


def _row(cells: Any) -> str:
    row = numpy.asarray(cells)
    if row.ndim != 1 or not numpy.isin(row, (0, 1)).all():
        raise Error(f"a row must be one line of zeros and ones, and this has the shape {row.shape} and holds {numpy.unique(row)[:4]}")
    return "".join(map(str, row.astype(int)))
