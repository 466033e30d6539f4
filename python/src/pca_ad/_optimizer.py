"""Optimizers written in Python, and what they may ask of a problem."""

from __future__ import annotations

import copy
from typing import Any, Callable, Mapping, Sequence

import numpy

from . import _options
from ._channel import Array, Channel, RunOver
from ._digest import digest

_INHERITED: Any = object()


class Problem:
    """One run's problem. Its data and its loss stay in the command, which counts every question as work."""

    options: dict[str, Any]  #: the optimizer's options in this run
    step: int  #: the steps taken so far
    seed: int
    samples: int  #: the number of distinct inputs
    bonds: list[int]
    logarithms: bool  #: whether the sites hold the logarithms of the entries, as under the likelihood

    def __init__(self, channel: Channel, run: Mapping[str, Any], options: dict[str, Any]) -> None:
        self.options, self.step, self._channel = options, 0, channel
        self.seed, self.samples, self.bonds, self.logarithms = run["seed"], run["samples"], run["bonds"], run["logarithms"]
        self._places, end = [], 0
        for left, right in zip(self.bonds, self.bonds[1:]):
            self._places.append((slice(end, end + 4 * left * right), (left, 2, 2, right)))
            end += 4 * left * right
        self._flat = numpy.zeros(end)
        self._sites = self._split(self._flat)

    def loss(self, sites: Sequence[Array], batch: int | None = None) -> float:
        """The loss at any sites, on this step's minibatch or on the one of another number."""
        return float(self._ask("loss", self._join(sites), batch)[0])

    def gradient(self, sites: Sequence[Array], batch: int | None = None) -> list[Array]:
        """The gradient of that loss, as an array for each site."""
        return self.evaluate(sites, batch)[1]

    def evaluate(self, sites: Sequence[Array], batch: int | None = None) -> tuple[float, list[Array]]:
        """The loss and its gradient, for the price of the gradient."""
        answer = self._ask("gradient", self._join(sites), batch)
        return float(answer[0]), self._split(answer[1:].copy())

    def _ask(self, kind: str, flat: Array, batch: int | None = None) -> Array:
        self._channel.send(kind, flat, batch=self.step if batch is None else int(batch))
        header, answer = self._channel.receive()
        if header["type"] != "value":
            raise RunOver
        return answer

    def _split(self, flat: Array) -> list[Array]:
        return [flat[place].reshape(shape) for place, shape in self._places]

    def _join(self, sites: Sequence[Array]) -> Array:
        if len(sites) != len(self._sites):
            raise ValueError(f"wrong size: there are {len(sites)} sites, where the model has {len(self._sites)}")
        if all(site is own for site, own in zip(sites, self._sites)):
            return self._flat
        for index, (site, own) in enumerate(zip(sites, self._sites)):
            if numpy.shape(site) != own.shape:
                raise ValueError(f"wrong size: site {index} has the shape {numpy.shape(site)}, where the model's has {own.shape}")
        return numpy.concatenate([numpy.ravel(site) for site in sites], dtype=numpy.float64)


class Optimizer:
    """An optimizer that needs NumPy alone. A subclass defines step.

    The four settings may be class attributes or arguments. Each run works on a deep copy of the
    object, so state kept on self starts afresh, and self.options holds that run's values.
    """

    name: str = ""  #: defaults to the class's name in lower case
    batch: int | None = None  #: inputs in a minibatch; None is all
    options: Mapping[str, Any] = {}  #: each option's default
    search: Mapping[str, Sequence[Any]] = {}  #: the values that tuning may try, also for batch

    _memory = 100e6  # bytes of a process that serves it

    def __init__(
        self, name: str = _INHERITED, *, batch: int | None = _INHERITED,
        options: Mapping[str, Any] = _INHERITED, search: Mapping[str, Sequence[Any]] = _INHERITED,
    ) -> None:
        for setting, value in {"name": name, "batch": batch, "options": options, "search": search}.items():
            if value is not _INHERITED:
                setattr(self, setting, value)

    def step(self, sites: list[Array], problem: Problem) -> None:
        """Changes the sites in place. Each is shaped (left bond, output bit, input bit, right bond)."""
        raise NotImplementedError(f"{type(self).__name__} must define step(self, sites, problem)")

    def _name(self) -> str:
        return self.name or type(self).__name__.lower()

    def _defaults(self) -> dict[str, Any]:
        return {**self.options, "batch": self.options.get("batch", self.batch)}

    def _summary(self) -> str:
        return (type(self).__doc__ or "written in Python").strip().splitlines()[0]

    def _declare(self, script: bytes) -> dict[str, Any]:
        settings = {name: value for name, value in vars(self).items() if name not in ("name", "batch", "options", "search")}
        return {
            "name": self._name(), "summary": self._summary(), "digest": digest(script, type(self), settings),
            "options": _options.declare(self._defaults(), self.search), "memory": self._memory,
        }

    def _begin(self, problem: Problem) -> Callable[[], Array]:
        """Returns a function that takes a step from the problem's own sites, and returns the new ones."""
        own = copy.deepcopy(self)
        own.options = problem.options
        step: Callable[[list[Array], Problem], Any] = own.step

        def take() -> Array:
            sites = list(problem._sites)
            returned = step(sites, problem)
            return problem._join(returned if isinstance(returned, (list, tuple)) else sites)

        return take
