"""Training, and the commands that take a model."""

from __future__ import annotations

import io
import json
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray

from ._channel import Array
from ._command import run


class Model:
    """A model's file, held in memory. train and load make one."""

    sites: list[Array]  #: read-only, each indexed (left bond, output bit, input bit, right bond)
    meta: dict[str, Any]  #: how it was made
    training: dict[str, Any] | None  #: the JSON of train, unless it was loaded

    def __init__(self, content: bytes, training: dict[str, Any] | None = None) -> None:
        self._content, self.training = content, training
        with numpy.load(io.BytesIO(content)) as arrays:
            self.sites = [arrays[name] for name in sorted(arrays.files) if name.startswith("site_")]
            self.meta = json.loads(arrays["meta"].tobytes()) if "meta" in arrays.files else {}
        for site in self.sites:
            site.flags.writeable = False

    def __repr__(self) -> str:
        return f"<pca_ad.Model of {len(self.sites)} cells, with bonds up to {max(site.shape[-1] for site in self.sites)}>"

    def inspect(self, **flags: Any) -> dict[str, Any]:
        """Reads the law out of the model. Its "finding" says it in a sentence."""
        return run("inspect", self, **flags)

    def evaluate(self, **flags: Any) -> dict[str, Any]:
        """Measures the model against rules or data."""
        return run("evaluate", self, **flags)

    def predict(self, **flags: Any) -> dict[str, Any]:
        """Lists the likeliest outputs of an input."""
        return run("predict", self, **flags)

    def sample(self, **flags: Any) -> NDArray[numpy.uint8]:
        """Draws count outputs for input, or for each of inputs, as an array of rows."""
        return _rows(run("sample", self, **flags)["outputs"])

    def simulate(self, **flags: Any) -> NDArray[numpy.uint8]:
        """Evolves input, or a random row, into a time x cell array."""
        return _rows(run("simulate", model=self, **flags)["rows"])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model's file. A failure leaves an earlier one whole."""
        target = Path(path).resolve()
        beside = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            beside.write_bytes(self._content)
            os.replace(beside, target)
        finally:
            beside.unlink(missing_ok=True)


def train(**flags: Any) -> Model:
    """Fits one model. data is a tuple (inputs, outputs), a time x cell array, or a path."""
    with tempfile.TemporaryDirectory(prefix="pca-ad-") as scratch:
        path = Path(flags.get("output") or Path(scratch, "model.npz"))
        training = run("train", **{**flags, "output": path})
        return Model(path.read_bytes(), training)


def load(path: str | os.PathLike[str]) -> Model:
    """Opens a model's file."""
    run("inspect", path)  # which refuses a file that is no model, with the cause
    return Model(Path(path).read_bytes())


def _rows(texts: list[str]) -> NDArray[numpy.uint8]:
    return numpy.array([numpy.frombuffer(text.encode(), numpy.uint8) - ord("0") for text in texts], numpy.uint8)
