"""Whether the code that makes a blank array has a Number at hand, which it may store there.

Each `np.zeros` of lifted code asks, so the search is short.
"""

import gc
from collections.abc import Iterable, Iterator
from inspect import CO_OPTIMIZED
from itertools import islice
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from .._number.recorded_access import is_live
from .twin import FLAT, LIFTED, twins_caller

# It looks so deep into each variable, and at so many items of each container.
DEPTH, MAX_ITEMS = 3, 100


def in_callers_variables() -> Any:
    """A Number or a recorded value among the variables of the function that called a twin."""
    frame = twins_caller()
    while frame.f_code.co_flags & CO_OPTIMIZED:
        variables = frame.f_locals
        values = list(variables.values())
        if type(variables) is dict and "locals" not in frame.f_code.co_names:
            variables.clear()  # it is a snapshot, which would keep them all alive
        if (found := next(filter(is_live, _within(values)), None)) is not None:
            return found
        # These work for their caller: a comprehension, and the array API's wrappers of NumPy.
        is_wrapper = ".array_api_compat." in frame.f_globals.get("__name__", "")
        if not frame.f_back or not (is_wrapper or frame.f_code.co_name.endswith("comp>")):
            break
        frame = frame.f_back
    return None


def _within(layer: list[Any]) -> Iterator[Any]:
    for _ in range(DEPTH):
        following: list[Any] = []
        for x in layer:
            if (own := type(x)) in FLAT:
                continue
            if issubclass(own, LIFTED):
                yield x
            else:
                following += islice(_parts(x, own), MAX_ITEMS)
        layer = following


def _parts(x: Any, own: type) -> Iterable[Any]:
    if own is np.ndarray:
        return x.flat if x.dtype.kind == "O" else ()
    if issubclass(own, (list, tuple)):
        return x[:MAX_ITEMS] if own in (list, tuple) else gc.get_referents(x)
    if own is dict:
        return list(x.values())
    if own is FunctionType:
        return gc.get_referents(*x.__closure__ or ())
    if own is MethodType:
        return _parts(x.__self__, type(x.__self__))
    if issubclass(own, (type, ModuleType)):
        return ()
    try:
        return list(object.__getattribute__(x, "__dict__").values())
    except AttributeError:
        return ()
