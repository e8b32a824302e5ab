"""The twins of the public solvers of fluids, which chemicals, ht and thermo use too.

A search that stops when the value has converged leaves its derivatives behind, or has none, as
bisection does. So the original runs on values, and `implicit` gives the root its derivatives.
Under `compile` there are no values, and `root` searches in its place.
"""

import inspect
import itertools
from functools import cache
from typing import Any

import numpy as np

from .._compile.ledger import TooLarge
from .._number import Number
from .._number.advice import site
from .._number.doubts import refusal
from .._number.operands import operand, value_of
from .._number.recorded import holds_recorded
from .._tools.implicit import implicit
from .._tools.root import root
from .twin import LIFTED, Function, holds_lifted

RESIDUALS, GUESSES = ("f", "func", "fun"), ("x0", "xs")
BRACKETS = ("a", "b"), ("xa", "xb")
# These go to the residual as they are.
PARAMETERS = "args", "kwargs"
# Of one residual under `compile`, where each path through f would record it again.
MAX_RUNS = 300
_signature = cache(inspect.signature)


class _Recorded(BaseException):
    """The residual closes over recorded values. No solver should catch this."""


class _Exhausted(BaseException):
    """Ends the recording of a residual, whatever it catches."""


def solved(original: Function, /, *arguments: Any, **options: Any) -> Any:
    try:
        given = _signature(original).bind(*arguments, **options).arguments
    except TypeError:
        return NotImplemented
    function = next(given[name] for name in RESIDUALS if name in given)
    guess: Any = next((given[name] for name in GUESSES if name in given), None)
    is_system = bool(np.ndim(_values(guess) if not holds_recorded(guess) else guess))

    # As parameters of `implicit`, Numbers are left out while it works on values.
    args = dict(enumerate(given["args"] if np.iterable(given.get("args")) else ()))
    numbers = {i: x for i, x in args.items() if isinstance(x, Number)}

    def residual(y: Any, *parameters: Any) -> Any:
        own = args | dict(zip(numbers, parameters))
        result = function(list(y) if is_system else y, *own.values(), **named)
        has_slopes = isinstance(result, tuple) and (not is_system or np.iterable(result[0]))
        return result[0] if has_slopes else result

    named, search = given.get("kwargs", {}), _OnValues()
    try:
        result = original(**{name: search.argument(name, x) for name, x in given.items()})
    except _Recorded:
        y = _recorded_root(residual, guess, given)
        result = (y, 0) if is_system else y  # with the count of its iterations
    else:
        if not search.has_met_numbers:
            return result
        found = result[0] if isinstance(result, tuple) else result
        y = _with_derivatives(residual, found, *numbers.values())
    residual(y)  # callers read what its last call has stored
    y = list(y) if is_system else y
    return (y, *result[1:]) if isinstance(result, tuple) else y


class _OnValues:
    has_met_numbers = False

    def argument(self, name: str, x: Any) -> Any:
        if callable(x):
            return lambda *arguments, **options: self.values(x(*arguments, **options))
        return x if name in PARAMETERS else self.values(x)

    def values(self, x: Any) -> Any:
        if not holds_lifted(x):
            return x
        if holds_recorded(x):
            raise _Recorded
        self.has_met_numbers = True
        return _values(x)


def _values(x: Any) -> Any:
    if isinstance(x, (list, tuple)):
        return type(x)(map(_values, x))
    if not isinstance(x, (*LIFTED, np.ndarray)):
        return x
    values = value_of(x)
    return values.copy() if values.ndim else values.item()


def _with_derivatives(residual: Function, found: Any, *parameters: Number) -> Any:
    """The value stays the original's, which is only as close as it was asked to be."""
    try:
        y = implicit(residual, np.array(found, float)[()], *parameters)
    except ValueError as error:
        raise refusal(f"the solver called at {site()} gives no derivatives: {error}") from error
    return y - value_of(y) + operand(found) if holds_lifted(y) else found


def _recorded_root(residual: Function, guess: Any, given: dict[str, Any]) -> Any:
    ends = next(([given[a], given[b]] for a, b in BRACKETS if a in given), None)
    runs = itertools.count()

    def limited(y: Any) -> Any:
        if next(runs) > MAX_RUNS:
            raise _Exhausted
        return residual(y)

    try:
        y = root(limited, (ends[0] + ends[1]) / 2 if ends else guess, bracket=ends)
    except _Exhausted:
        raise TooLarge(
            f"the equation solved at {site()} branches too much to record; use ta.derivatives"
        ) from None
    low, high = given.get("low"), given.get("high")
    first = y[0] if np.ndim(y) else y  # a system fails as a whole
    if not np.isfinite(first) & (low is None or y >= low) & (high is None or y <= high):
        raise ValueError(f"no root was found for the solver called at {site()}")
    return y


def interp(original: Function, /, x: Any, dx: Any, dy: Any, *more: Any, **options: Any) -> Any:
    """At the last knot alone, the original returns a bare entry of the table."""
    if len(dx) > 1 and dx[-1] <= x <= dx[-1]:
        return dy[-1] + (x - dx[-1]) * ((dy[-1] - dy[-2]) / (dx[-1] - dx[-2]))
    return original(x, dx, dy, *more, **options)
