"""The form of a row of the table of twins, and the tests that say when a twin is called."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from .._number.bare import BareNumber
from .._number.frames import package_running
from .._number.stand_in import StandIn

Function = Callable[..., Any]
LIFTED = BareNumber, StandIn
FLAT = frozenset({float, int, bool, complex, str, type(None), np.float64})
# Containers are searched this deep, which also ends the search in one that holds itself.
DEPTH = 6


def lifted_in(x: object, depth: int = DEPTH) -> Iterator[Any]:
    """The Numbers and recorded values that x is or holds, in lists, dicts and object arrays."""
    own = type(x)
    if issubclass(own, LIFTED):
        yield x
        return
    items: Any = x
    if issubclass(own, np.ndarray):
        items = np.asarray(x).ravel() if items.dtype.kind == "O" else ()
    elif issubclass(own, dict):
        items = list(dict.values(items))
    elif not issubclass(own, (list, tuple)):
        return
    if depth and not FLAT.issuperset(map(type, items)):
        for item in items:
            yield from lifted_in(item, depth - 1)


def holds_lifted(x: object) -> bool:
    return type(x) not in FLAT and next(lifted_in(x), None) is not None


def twins_caller() -> FrameType:
    """The frame that called the twin that is running."""
    frame = sys._getframe()
    while frame.f_back and package_running(frame) == "truncad":
        frame = frame.f_back
    return frame


def in_arguments(arguments: Sequence[Any], options: Mapping[str, Any]) -> bool:
    return any(map(holds_lifted, arguments)) or any(map(holds_lifted, options.values()))


def in_arguments_or_self(arguments: Sequence[Any], options: Mapping[str, Any]) -> bool:
    """For a method of an object that may have been made from Numbers."""
    attributes = getattr(arguments[0], "__dict__", None) if arguments else None
    return in_arguments(arguments, options) or holds_lifted(attributes)


def always(arguments: Sequence[Any], options: Mapping[str, Any]) -> bool:
    """For a function that meets Numbers only through a callback. Its twin sees to plain calls."""
    return True


class Twin(NamedTuple):
    """What to call in place of another package's function, when `when` says so.

    ``path`` names a function, a ufunc, a class or a class's method. It is looked up once its
    module has been imported, and passed over if this version lacks it. A method is replaced on
    its class, and gets ``self`` or ``cls`` first. A class is replaced by a callable that only
    looks like it, so prefer a row for its ``__init__``.

    ``function`` may be text such as "_tools.root:root", which is imported from this package at
    the first call. If it returns NotImplemented, the original is called.
    """

    path: str
    function: str | Function
    when: Callable[[Sequence[Any], Mapping[str, Any]], bool] = in_arguments
    takes_original: bool = False  # as its first argument
    unless_ufunc: bool = False  # a ufunc that has a rule needs no twin
    only_calls: bool = False  # the name must keep its identity, so `call_sites` redirects its calls
