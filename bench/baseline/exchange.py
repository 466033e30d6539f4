"""Times a step through the pipe beside the same step built in, at the paper's size. It needs the package pca_ad."""

from __future__ import annotations

import statistics
from typing import Any

import pca_ad


class Idle:
    """A PyTorch optimizer with no code of its own."""

    def __init__(self, parameters: Any) -> None:
        pass

    def step(self, closure: Any) -> None:
        closure()


rivals = ["sgd:batch=256,lr=1e-9", pca_ad.Torch("idle", Idle, batch=256)]
runs = pca_ad.run("compare", optimizer=rivals, steps=1000, seeds=7, threads=1, tests=1, tolerance=0)["runs"]
built_in, bridged = (statistics.median(1000 * run["seconds"] / run["steps"] for run in runs[first::2]) for first in (0, 1))
empty = statistics.median(1000 * run["plugin"]["exchange_seconds"] for run in runs[1::2])
print(f"an empty exchange: {empty:.3f} ms")
print(f"a step: {built_in:.3f} ms built in, and {bridged:.3f} ms through Torch, which is {(bridged - built_in) / 2:.3f} ms an exchange")
