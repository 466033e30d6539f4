"""A digest of an optimizer's source that is the same in every process, also for code from a notebook."""

from __future__ import annotations

import functools
import hashlib
import sys
import types
from pathlib import Path
from typing import Any, Iterator

import numpy


def digest(*things: Any) -> str:
    total = hashlib.sha256()
    for part in _parts(things, {}):
        total.update(part if isinstance(part, bytes) else part.encode(errors="replace"))
        total.update(b"\0")
    return total.hexdigest()[:12]


def source(module: types.ModuleType | None) -> bytes:
    try:
        return Path(getattr(module, "__file__", None) or "").read_bytes()
    except OSError:
        return b""


def _parts(thing: Any, seen: dict[int, Any]) -> Iterator[str | bytes]:
    """Follows what the code refers to, as far as other modules, whose files stand for them."""
    if thing is None or isinstance(thing, (bool, int, float, complex, str, numpy.generic)):
        yield repr(thing)
    elif isinstance(thing, bytes):
        yield thing
    elif isinstance(thing, numpy.ndarray):
        yield str(thing.shape) if thing.dtype.hasobject else thing.tobytes()
    elif isinstance(thing, (set, frozenset)):  # whose order differs between processes
        yield from sorted(digest(member) for member in thing)
    elif id(thing) not in seen:
        seen[id(thing)] = thing  # which keeps its id from being used again
        for member in _members(thing):
            yield from _parts(member, seen)


def _members(thing: Any) -> list[Any]:
    if isinstance(thing, (tuple, list)):
        return list(thing)
    if isinstance(thing, dict):
        return [*thing, *thing.values()]
    if isinstance(thing, types.ModuleType):
        return [thing.__name__, str(vars(thing).get("__version__")), source(thing)]
    if isinstance(thing, types.CodeType):
        return [thing.co_code, *thing.co_names, *thing.co_consts]
    if isinstance(thing, functools.partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, (types.MethodType, staticmethod, classmethod)):
        return [thing.__func__]
    if isinstance(thing, property):
        return [thing.fget]
    if not isinstance(thing, (type, types.FunctionType)):
        return [type(thing)]
    home = sys.modules.get(thing.__module__)
    if thing.__module__ != "__main__" and "<" not in thing.__qualname__ and home is not None:
        return [thing.__qualname__, home, *getattr(thing, "__bases__", ())]
    if isinstance(thing, type):
        return [*thing.__bases__, *(value for name, value in vars(thing).items() if callable(value) or not name.startswith("__"))]
    names = _names(thing.__code__)
    used = [*(thing.__globals__[name] for name in names if name in thing.__globals__), *map(_contents, thing.__closure__ or ())]
    for value in used:  # which grows, as from torch to torch.optim to torch.optim.Adam
        if isinstance(value, types.ModuleType):
            for member in (vars(value)[name] for name in names if name in vars(value)):
                if (callable(member) or isinstance(member, types.ModuleType)) and not any(member is known for known in used):
                    used.append(member)
    return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, *used]


def _names(code: types.CodeType) -> list[str]:
    return [*code.co_names, *(name for inner in code.co_consts if isinstance(inner, types.CodeType) for name in _names(inner))]


def _contents(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # not yet assigned
        return None
