"""An optimizer's options as the command writes them, and back."""

from __future__ import annotations

import numbers
from typing import Any, Mapping, Sequence

import numpy

CONSTANTS = {"true": True, "false": False, "none": None}


def kind(value: Any) -> str:
    if isinstance(value, (bool, numpy.bool_)):
        return "boolean"
    return "number" if isinstance(value, numbers.Real) else "text"


def write(value: Any) -> str:
    """A tuple is joined by /, because a comma divides options."""
    if isinstance(value, (tuple, list)):
        return "/".join(write(part) for part in value)
    if value is None or kind(value) == "boolean":
        return str(value).lower()
    if isinstance(value, (str, numbers.Real)):
        return str(value)
    raise TypeError(f"an option's value must be a number, a bool, a string, None or a tuple of those, not {value!r}")


def read(text: str, default: Any) -> Any:
    """Gives the text the type of the default, as far as it can have it."""
    if isinstance(default, (tuple, list)):
        return type(default)(read(part, None) for part in text.split("/"))
    if isinstance(default, str):
        return text
    if kind(default) == "boolean":
        return text.lower() in ("true", "t", "1")
    for convert in (float,) if isinstance(default, float) else (int, float):
        try:
            return convert(text)
        except ValueError:
            pass
    return CONSTANTS.get(text.lower(), text)


def declare(defaults: Mapping[str, Any], search: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    for name in search:
        if name not in defaults:
            raise ValueError(f"search names {name!r}, which has no default in options")
    declared = []
    for name, default in defaults.items():
        values = ["all" if name == "batch" and value is None else value for value in (default, *search.get(name, ()))]
        kinds = {kind(value) for value in values}
        declared.append({
            "name": name, "type": kinds.pop() if len(kinds) == 1 else "text", "default": write(values[0]),
            "search": [write(value) for value in values[1:]], "help": "inputs in a minibatch, or all" if name == "batch" else "",
        })
    return declared
