"""Locate the points at which an integrand's switches change, and how those points move."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..._drivers.univariate import taylor
from ..._number.access import algebra_of, like
from ..._number.operands import operand, value_of
from .adaptive import Integrand, float_rows
from .switches import Switch, moves, switches_at

MAX_BREAKS = 1000
TOO_MANY = f"the integrand changes its branch over {MAX_BREAKS} times"
# Between two nodes, so many switches that change nothing are a test of convergence at work.
MAX_IDLE = 2
# Coefficients that agree to this share are the same on both sides of a switch.
SAME = 1e-7
# As shares of the length at hand. A tie that lasts longer is no matter of rounding.
TIE_WIDTHS = 1e-14, 1e-12, 1e-10


def _is_alike(a: list[Switch], b: list[Switch]) -> bool:
    return len(a) == len(b) and all(np.array_equal(x.branch, y.branch) for x, y in zip(a, b))


class Unresolved(Exception):
    """The motion of a break has no one series."""


def breaks(function: Integrand, seen: dict[float, list[Switch]]) -> list[Any]:
    """The points between those ``seen`` at which f changes its branch, as Numbers if they move."""
    found: list[Any] = []
    nodes = sorted(seen)
    for start, stop in zip(nodes, nodes[1:]):
        before, idle = seen[start], 0
        while start < stop and idle <= MAX_IDLE and not _is_alike(before, seen[stop]):
            low, high = _bracket(function, start, before, stop, seen[stop])
            if found and abs(high - value_of(found[-1])) <= 16 * math.ulp(high):
                break  # a node lay on it
            length = max(abs(low), stop - start)
            below = _past_ties(function, low, -length, high)
            start = _past_ties(function, high, length, low)
            earlier, before = before, switches_at(function, start)
            if _is_mere_turn(earlier, before, seen[stop], low):
                idle += 1
            elif _is_same(function, below, start):
                found.append(low)
                idle += 1
            else:
                found.append(_motion(function, (low, high), below, start))
            if len(found) > MAX_BREAKS:
                raise Unresolved(TOO_MANY)
    return found


def _past_ties(function: Integrand, t: float, way: float, across: float) -> float:
    """A tie may take either branch, and one such as 0.6 + t == 0.7 holds for many floats t."""
    others = switches_at(function, across)
    nearest = t + math.copysign(4 * math.ulp(t), way)
    for point in (nearest, *(t + way * share for share in TIE_WIDTHS)):
        if not any(
            np.any((x.branch != y.branch) & (float_rows(x.quantity)[0] == x.branch))
            for x, y in zip(switches_at(function, point), others)
            if x.branch.shape == y.branch.shape and not x.is_touch
        ):
            return point
    return nearest


def _bracket(
    function: Integrand, low: float, before: list[Switch], high: float, after: list[Switch]
) -> tuple[float, float]:
    """Bisect. A try on each side of the secant's root ends that soon if the quantity is linear."""
    guess = _secant(low, before, high, after)
    width = 2 * math.ulp(max(abs(low), abs(high)))
    tries = [0.0, guess - width, guess + width]
    for _ in range(100):  # next to 0 the floats would never run out
        tries = [t for t in tries if low < t < high]
        middle = tries[0] if tries else (low + high) / 2
        if middle in (low, high):
            break
        is_before = _is_alike(before, switches_at(function, middle))
        low, high = (middle, high) if is_before else (low, middle)
    return low, high


def _secant(low: float, before: list[Switch], high: float, after: list[Switch]) -> float:
    """For the first quantity that changes its sign; NaN without one."""
    for pair in zip(before, after):
        for a, b in zip(*(float_rows(x.quantity)[0].ravel().tolist() for x in pair)):
            if a * b < 0:
                return float(low + (high - low) * (a / (a - b)))
    return math.nan


def _is_mere_turn(before: list[Switch], after: list[Switch], far: list[Switch], t: float) -> bool:
    """Whether nothing changes but the slopes of radicands that stay clear of 0."""
    if len(before) != len(after):
        return False
    changed = [i for i, x in enumerate(before) if not np.array_equal(x.branch, after[i].branch)]
    if not all(before[i].is_touch and after[i].is_touch for i in changed):
        return False
    for i in changed:
        here, *others = (abs(float_rows(x[i].quantity)[0]) for x in (after, before, far) if x[i:])
        turns = (before[i].branch != after[i].branch).any(axis=0)
        if np.any(turns & (here < 1e-13 * max(map(np.max, others)))):
            raise Unresolved(f"a root has a kink at {t} that moves; write it with abs")
    return True


def _is_same(function: Integrand, below: float, above: float) -> bool:
    with suppress(ArithmeticError, ValueError):
        left, right = float_rows(np.stack([function(below), function(above)], axis=-1)).T
        return bool((abs(left - right) <= SAME * abs(left)).all())
    return False


def _motion(function: Integrand, ends: tuple[float, float], below: float, above: float) -> Any:
    """The root of the quantities that change their branch here, which must all have the same."""
    roots, point = [], min(ends, key=lambda t: len(repr(t)))
    width = max(abs(point), 1e9 * (ends[1] - ends[0]), 1e7 * (above - below))
    pairs = zip(switches_at(function, below), switches_at(function, above))
    for position, (left, right) in enumerate(pairs):
        if left.branch.shape != right.branch.shape:
            break
        for index in [] if left.is_touch else np.argwhere(left.branch != right.branch).tolist():

            def quantity(t: Any, position: int = position, index: Any = tuple(index)) -> Any:
                return operand(switches_at(function, t)[position].quantity)[index]

            here, there = (float_rows(operand(x.quantity)[tuple(index)]) for x in (left, right))
            slope = float_rows(taylor(quantity, below, 1))[0, 1]
            if abs(there[0] - here[0]) <= 1e-6 * abs(slope) * width:
                roots.append(_step_to_root(quantity, below, slope))
            elif not roots and here[1:].any():  # else it follows from an earlier switch
                raise Unresolved(f"a branch point near {point} has no derivatives")
    for other in roots[1:]:
        sizes = abs(float_rows(other + roots[0] * 0))
        if (abs(float_rows(other - roots[0])) > SAME * sizes).any():
            raise Unresolved(f"two branch points meet at {point}, and move apart")
    return point + roots[0] if roots and moves(roots[0]) else point


def _step_to_root(quantity: Integrand, t: float, slope: float) -> Any:
    """Each pass is right to one more degree."""
    step: Any = 0.0
    first = quantity(t)
    for _ in range(algebra_of(first).top if moves(first) else 0):
        excess = quantity(t + step) + first * 0
        rows = float_rows(excess)
        rows[0] = 0
        step = step - like(excess, rows) / slope
    return step
