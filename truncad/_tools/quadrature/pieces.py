"""One integral, whose ends and branch points may move."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np

from ..._drivers.univariate import taylor
from ..._number import Number
from ..._number.access import algebra_of, like
from ..._number.operands import align, value_of, wrap_if
from ..limits.driver import limit
from .adaptive import Integral, Integrand, Samples, Settings, float_rows, integrated
from .breaks import MAX_BREAKS, TOO_MANY, Unresolved, breaks
from .switches import Switch, moves, switches_at

# At most so many of the nodes are searched for branch points, and these shares in from the ends.
MAX_WATCHED, NEAR_AN_END = 64, 1e-12
# A piece with no more nodes than this passed QUADPACK's first rule, and so is smooth.
FIRST_NODES = 30


def integral(function: Integrand, a: Any, b: Any, settings: Settings) -> Integral:
    """Each end is a float or a single Number."""
    low, high = _at(a), _at(b)
    if low > high:
        reverse = integral(function, b, a, settings)
        return reverse._replace(value=-reverse.value)
    switches = switches_at(function, inside(low, high))
    if low == high or math.isnan(low) or math.isnan(high):
        return _without_length(function, a, b, bool(switches))
    fixed = [t for t in settings.points if low < t < high]
    samples, middle = Samples(function), (low + high) / 2
    if math.isfinite(middle) and not settings.weighting and _is_singular(function, middle):
        fixed = sorted({*fixed, middle})  # as for sin(t)/t: the rule has a node there
    first, last = _strip(function, a, 1, bool(switches)), _strip(function, b, -1, bool(switches))
    ends, has_strips = [low, *fixed, high], first is not None and last is not None
    # A rough pass that finds a moving break spares the many nodes that would close in on it.
    is_rough_first = any(moves(x.quantity) and not x.is_touch for x in switches)
    for own in [settings._replace(limit=1), settings] if is_rough_first else [settings]:
        whole = _sum([integrated(samples, *pair, own) for pair in zip(ends, ends[1:])])
        seen = _watched(function, samples, low, high) if switches else {}
        may_move = any(moves(x.quantity) for each in seen.values() for x in each)
        try:
            found = breaks(function, seen) if may_move or not has_strips or whole.trouble else []
        except Unresolved as failure:
            if own is settings:
                return _without_derivatives(whole, a, b, seen, str(failure))
            found = []
        if any(map(moves, found)):
            break
    if has_strips and not any(map(moves, found)) and not (found and whole.trouble):
        return whole.plus(Integral(last - first))
    if settings.weighting:
        raise TypeError("quad takes no weight beside a branch point that moves; put it in f")
    found += [t for t in fixed if not any(math.isclose(t, _at(x), rel_tol=1e-14) for x in found)]
    ends = [a if first is None else low, *sorted(found, key=_at), b if last is None else high]
    try:
        parts = _pieces(function, ends, settings, is_searched=bool(switches))
    except Unresolved as failure:
        whole = integrated(samples, low, high, settings)
        return _without_derivatives(whole, a, b, seen, str(failure))
    strips = (0 if last is None else last) - (0 if first is None else first)
    return _sum([*parts, Integral(strips)])


def _pieces(
    function: Integrand, ends: list[Any], settings: Settings, *, is_searched: bool
) -> list[Integral]:
    """Two breaks between two nodes hide each other, until the piece that holds them is refined."""
    parts: list[Integral] = []
    waiting = list(zip(ends, ends[1:]))
    while waiting:
        a, b = waiting.pop()
        low, high, samples = _at(a), _at(b), _stretched(function, a, b)
        for own in [settings._replace(limit=3), settings] if is_searched else [settings]:
            part, found = integrated(samples, low, high, own), []
            if not is_searched or len(samples.values) <= FIRST_NODES:
                break
            found = [
                x
                for x in breaks(function, _watched(function, samples, low, high))
                if not any(math.isclose(_at(x), end, rel_tol=NEAR_AN_END) for end in (low, high))
            ]
            if any(map(moves, found)):
                break
        if any(map(moves, found)):
            waiting += zip([a, *found], [*found, b])
        else:
            parts.append(part)
        if len(parts) + len(waiting) > MAX_BREAKS + len(ends):
            raise Unresolved(TOO_MANY)
    return parts


def _at(x: Any) -> float:
    return float(value_of(x))


def inside(low: float, high: float) -> float:
    """A point of the range, off its middle, where integrands are often singular."""
    if math.isfinite(high - low):
        return low + 0.382 * (high - low)
    return low + 1 if math.isfinite(low) else high - 1 if math.isfinite(high) else 0.382


def _is_singular(function: Integrand, t: float) -> bool:
    with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
        return not np.isfinite(float_rows(function(t))[0]).all()
    return True


def _sum(parts: list[Integral]) -> Integral:
    return reduce(Integral.plus, parts)


def _strip(function: Integrand, end: Any, inward: int, has_switches: bool) -> Any:
    """The integral from an end's value to the end, by f's series there; None if it has none.

    Unlike a change of variable, this leaves no cancellation in the derivatives.
    """
    if not isinstance(end, Number):
        return 0
    rows = float_rows(end)
    t, rows[0] = rows[0], 0
    step, order = like(end, rows), algebra_of(end).top - 1
    if math.isinf(t) or not moves(step):
        return step * 0
    series = None
    with np.errstate(all="ignore"):
        with suppress(ArithmeticError, ValueError):
            series = taylor(function, t, order)
        if has_switches or series is None or not np.isfinite(float_rows(series)).all():
            try:
                found = limit(function, t, order, side=inward)
            except (ArithmeticError, TypeError, ValueError):
                return None
            series = np.stack([y / float(math.factorial(k)) for k, y in enumerate(found)])
    if not np.isfinite(float_rows(series)).all():
        return None
    total = 0
    for k in range(order, -1, -1):
        total = (total + series[k] / (k + 1)) * step
    return total


def _stretched(function: Integrand, a: Any, b: Any) -> Samples:
    """In a variable that holds the ends still, so that a kink or a singularity stays on them."""
    low, high = _at(a), _at(b)
    start, stop = (x - _at(x) if math.isfinite(_at(x)) else 0 for x in (a, b))
    growth = (stop - start) / (high - low) if math.isfinite(high - low) else 0

    def moved(t: float) -> Any:
        is_first = t - low < high - t or math.isinf(high)
        shift, end = (start, low) if is_first else (stop, high)
        place = t + (shift + growth * (t - end)) if math.isfinite(end) else t
        return function(place) * (1 + growth)

    return Samples(moved)


def _without_length(function: Integrand, a: Any, b: Any, has_switches: bool) -> Integral:
    if math.isnan(_at(a)) or math.isnan(_at(b)):
        return Integral((a + b) * math.nan, math.nan)
    total: Any = 0.0
    with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
        total = np.zeros_like(function(_at(a)) + 0.0)
    first, last = (_strip(function, end, 1, has_switches) for end in (a, b))
    if first is None or last is None:
        return _without_derivatives(Integral(total), a, b, {}, "f is singular at the ends")
    return Integral(total + last - first)


def _watched(
    function: Integrand, samples: Samples, low: float, high: float
) -> dict[float, list[Switch]]:
    """The nodes lie densest where the integrand is rough."""
    nodes = sorted(samples.values)
    nodes = [*nodes[:: len(nodes) // MAX_WATCHED + 1], nodes[-1]]
    length = high - low if math.isfinite(high - low) else 1
    nodes += [low + NEAR_AN_END * length, high - NEAR_AN_END * length]
    return {t: switches_at(function, t) for t in nodes if low < t < high}


def _without_derivatives(
    whole: Integral, a: Any, b: Any, seen: dict[float, list[Switch]], reason: str
) -> Integral:
    """The value, with NaN for the derivatives in everything that may move."""
    quantities = [x.quantity for each in seen.values() for x in each]
    space, (rows, *_) = align([whole.value, a, b, *quantities], full=True)
    if len(rows) == 1:
        return whole
    rows = rows.copy()
    rows[1:] = math.nan
    return Integral(wrap_if(space, rows), whole.error, reason)
