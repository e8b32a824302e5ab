"""Whether the functions that an integrator is given depend on Numbers.

A Number that is only compared, as the time of a switch is, shows in no result. So what the
functions refer to is searched first. If that finds none, SciPy runs, and their results are watched.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from contextlib import suppress
from types import FunctionType, MethodType, ModuleType
from typing import Any

from ..._number.recorded_access import is_live
from ..twin import DEPTH, FLAT, Function, holds_lifted, lifted_in


class GaveNumbers(BaseException):
    """Ends SciPy's run, whatever it catches."""


def watched(f: Function) -> Function:
    """f, which raises `GaveNumbers` in place of returning any."""

    def plain(*arguments: Any) -> Any:
        if holds_lifted(result := f(*arguments)):
            raise GaveNumbers
        return result

    return plain


def reaches_numbers(items: list[Any]) -> bool:
    """Whether these hold Numbers, or lead to some. Those that a cache has kept do not count."""
    if holds_lifted(items):
        return True
    seen: dict[int, Any] = {}
    for _ in range(DEPTH):
        fresh = {id(x): x for x in items if type(x) not in FLAT and id(x) not in seen}
        if any(is_live(each) for x in fresh.values() for each in lifted_in(x)):
            return True
        seen.update(fresh)
        items = [each for x in fresh.values() for each in _held_by(x)]
    return False


def _held_by(x: Any) -> Iterator[Any]:
    if isinstance(x, FunctionType):
        for cell in x.__closure__ or ():
            with suppress(ValueError):  # it is empty
                yield cell.cell_contents
        yield from (x.__defaults__, x.__kwdefaults__, x.__dict__ or None)
        if x.__globals__.get("__name__", "").partition(".")[0] not in ("numpy", "scipy", "truncad"):
            yield from map(x.__globals__.get, x.__code__.co_names)
    elif isinstance(x, MethodType):
        yield from (x.__func__, x.__self__)
    elif isinstance(x, functools.partial):
        yield from (x.func, x.args, x.keywords)
    elif isinstance(x, (list, tuple, dict)):
        yield from x.values() if isinstance(x, dict) else x
    elif not isinstance(x, (type, ModuleType)):
        yield getattr(x, "__dict__", None)
