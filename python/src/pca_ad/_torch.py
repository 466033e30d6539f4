"""Any torch.optim optimizer, on the command's gradient."""

from __future__ import annotations

import inspect
from typing import Any, Callable, Mapping, Sequence

import numpy

from ._channel import Array
from ._optimizer import Optimizer, Problem


class Torch(Optimizer):
    """A PyTorch optimizer as a rival.

    factory(parameters, **options) makes the optimizer for each run, and may be its class. The
    parameters are float64 tensors, one for each site. scheduler(optimizer) makes a scheduler, which
    is stepped after every step; the factory may also return the two together. normalise scales
    each gradient to length 1, without which plain SGD does not leave a random start.
    """

    _memory = 500e6

    def __init__(
        self, name: str, factory: Callable[..., Any], *, batch: int | None = None, options: Mapping[str, Any] | None = None,
        search: Mapping[str, Sequence[Any]] | None = None, scheduler: Callable[[Any], Any] | None = None, normalise: bool = False,
    ) -> None:
        if not callable(factory):
            raise TypeError("Torch needs a function that makes the optimizer, as in lambda parameters: torch.optim.Adam(parameters)")
        super().__init__(name, batch=batch, options=options or {}, search=search or {})
        self.factory, self.scheduler, self.normalise = factory, scheduler, normalise

    def _defaults(self) -> dict[str, Any]:
        return {**super()._defaults(), "normalise": self.options.get("normalise", self.normalise)}

    def _summary(self) -> str:
        return "a PyTorch optimizer"

    def _begin(self, problem: Problem) -> Callable[[], Array]:
        return _Run(self, problem).step


class _Run:
    """The tensors share their memory with the flat arrays that go through the pipe."""

    def __init__(self, rival: Torch, problem: Problem) -> None:
        import torch

        self.torch, self.problem = torch, problem
        options = dict(problem.options)
        self.normalise, _ = options.pop("normalise"), options.pop("batch")
        self.flat, self.gradient = problem._flat, numpy.zeros_like(problem._flat)
        self.sites = [torch.from_numpy(site) for site in problem._sites]
        self.gradients = [torch.from_numpy(site) for site in problem._split(self.gradient)]
        self.parameters = [torch.nn.Parameter(site) for site in self.sites]
        self.addresses = [site.data_ptr() for site in self.sites]
        self.gradient_addresses = [gradient.data_ptr() for gradient in self.gradients]
        self.asked_at = numpy.empty_like(self.flat)
        self.answer: Array = numpy.empty(0)
        torch.manual_seed(problem.seed)
        made = rival.factory(list(self.parameters), **options)
        self.optimizer, self.scheduler = made if isinstance(made, tuple) else (made, rival.scheduler and rival.scheduler(made))
        if not hasattr(self.optimizer, "step"):
            raise TypeError(f"the factory of {rival.name} returned {made!r}, and not an optimizer")
        self.takes_closure = bool(inspect.signature(type(self.optimizer).step).parameters.keys() - {"self"})

    def step(self) -> Array:
        """The gradient is in place before the step, as after backward(), so an optimizer may ignore its closure."""
        self.ask()
        loss = float(self.answer[0])
        if self.takes_closure:
            self.optimizer.step(self.closure)
        else:
            self.optimizer.step()
        if isinstance(self.scheduler, self.torch.optim.lr_scheduler.ReduceLROnPlateau):
            self.scheduler.step(loss)
        elif self.scheduler is not None:
            self.scheduler.step()
        self.gather()
        return self.flat

    def closure(self) -> Any:
        """Asks again only if the parameters have moved, so that no pass is counted twice."""
        self.gather()
        if numpy.array_equal(self.flat, self.asked_at):
            self.hand_over()
        else:
            self.ask()
        return self.torch.tensor(self.answer[0], dtype=self.torch.float64)

    def ask(self) -> None:
        self.asked_at[:] = self.flat
        self.answer = self.problem._ask("gradient", self.flat)
        self.hand_over()

    def hand_over(self) -> None:
        self.gradient[:] = self.answer[1:]
        if self.normalise:
            self.gradient /= max(float(numpy.linalg.norm(self.gradient)), 1e-300)
        for index, parameter in enumerate(self.parameters):
            held = parameter.grad
            if held is None or held.data_ptr() != self.gradient_addresses[index]:
                parameter.grad = self.gradients[index].detach()

    def gather(self) -> None:
        """Takes back any parameter that the optimizer has given other memory, as by p.data = ..."""
        for index, parameter in enumerate(self.parameters):
            if parameter.data_ptr() != self.addresses[index]:
                site = self.sites[index]
                if parameter.shape != site.shape:
                    raise ValueError(f"wrong size: site {index} has the shape {tuple(parameter.shape)}, not {tuple(site.shape)}")
                parameter.data = site.copy_(parameter.data)
