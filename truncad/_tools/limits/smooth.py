"""Run a row of the rule table on germs, where the function is smooth."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..._algebra import GradedAlgebra
from ..._number.apply import evaluate
from ..._number.scalars import is_complex, unify, zeros_like
from ..._rules.row import Interval, Rule
from . import rounding, scales
from .germs import Germ, computed
from .rounding import Rows
from .scales import BARELY, NOTHING, ONE

# Of rows in a truncated algebra, or of just their values.
OnRows = Callable[[GradedAlgebra, list[Rows]], Rows]
# Terms whose powers have no common divisor above this share of the first are too sparse for a grid.
FINEST_GRID = 64
NUDGE = 1e-12
# So many terms show most singular points, where a long series would be costly and of no use.
PROBE = 6


def smooth_rule(rule: Rule, operands: Sequence[Germ], *, partly: bool = False) -> Germ | None:
    """As `smooth`. At an end of its domain, a rule's series holds on the inner side alone."""

    def function(algebra: GradedAlgebra, arrays: list[Rows]) -> Rows:
        return evaluate(rule, algebra, arrays)

    return smooth(function, operands, partly=partly, domain=rule.domain)


def smooth(
    function: OnRows,
    operands: Sequence[Germ],
    *,
    partly: bool = False,
    domain: Sequence[Interval] = (),
) -> Germ | None:
    """None at an infinite operand, or at a point that is singular, be it only to rounding.

    With ``partly``, a singular point gives the terms that the rule finds finite.
    """
    operands = [x.significant(up_to=ONE) for x in operands]
    if any(x.size < ONE or x.rest <= ONE for x in operands):
        return None
    result = _on_grid(function, operands) or _by_powers(function, operands, partly)
    may_jump = partly or any(x.is_complex for x in operands) or any(map(_leaves, operands, domain))
    if result and may_jump and not _is_continuous(function, operands):
        return None
    return result


def _leaves(x: Germ, interval: Interval) -> bool:
    """Whether x lies just outside, and tends to an end."""
    return any(x.value == end and _heading(x, "real") == way for end, way in zip(interval, (-1, 1)))


def _series(function: OnRows, arrays: Sequence[Rows], like: Rows) -> Rows | None:
    *arrays, _ = unify([*arrays, like])
    count = max(map(len, arrays))
    if count > 3 * PROBE and arrays[0].dtype.kind != "O":
        first = _series(function, [x[:PROBE] for x in arrays], like)
        if first is not None and not np.isfinite(first).all():
            return np.vstack([first, np.full((count - len(first), first.shape[1]), math.nan)])
    try:
        rows = function(GradedAlgebra.truncated(count - 1), arrays)
    except (ArithmeticError, ValueError):
        if arrays[0].dtype.kind != "O":
            raise
        return None  # exact scalars raise where floats give inf or NaN
    return rows.reshape(len(rows), -1)


def _spread(x: Germ, count: int, step: Any = 1) -> Rows:
    """The terms of x as a series in ε to the power ``step``. A constant has its value alone."""
    if x.is_constant:
        return np.array([x.value])
    like = x.rows if x.terms else x.approach.like[None]
    rows = zeros_like(like, (count, like.shape[1]))
    for scale, row in zip(x.terms, x.rows):
        if scales.is_power(scale) and scale[1] < count * step:
            rows[scale[1] // step] = row
    return rows


def _is_resolved(rows: Rows) -> bool:
    """Within rounding of a singular point, the copies differ in every derivative."""
    return bool(rounding.is_significant(rows[1:]).any() or not (rows[1:] != 0).any())


def _on_grid(function: OnRows, operands: Sequence[Germ]) -> Germ | None:
    """Where all terms are powers of one root of ε, the rule takes them as they are."""
    approach, rest = operands[0].approach, min(x.rest for x in operands)
    varying = [scale for x in operands for scale in x.terms if scale != ONE]
    if not varying or not all(map(scales.is_power, varying)):
        return None
    powers = [Fraction(scale[1]) for scale in varying]
    below = math.lcm(*(p.denominator for p in powers))
    step = scales.ratio(Fraction(math.gcd(*(int(p * below) for p in powers)), below))
    first = int(min(powers) / step)
    if first > FINEST_GRID or rest <= (0, first * step, 0):
        return None
    terms = [(0, scales.ratio(i * step), 0) for i in range(first + approach.terms + 1)]
    rest = min(rest, terms[-1])
    terms = [scale for scale in terms if scale < rest]
    arrays = [_spread(x, len(terms), step) for x in operands]
    for x, array in zip(operands, arrays):
        if len(x.terms) > 1 + (ONE in x.terms) and rounding.is_exact(x.rows[-1:]):
            # Its terms may cancel within the rule, which equal copies would not show.
            wide = rounding.disturbed(array[1:], 0, False)
            array[1:] = wide if wide.shape == array[1:].shape else array[1:]
    rows = _series(function, arrays, approach.like)
    if rows is None or not (rounding.is_finite(rows).all() and _is_resolved(rows)):
        return None
    if not isinstance(rows[0, 0], Fraction):
        _mark_rounded_zeros(function, arrays, rows, first, approach.like)
    return computed(terms, rows, rest, operands)


def _mark_rounded_zeros(
    function: OnRows, arrays: Sequence[Rows], rows: Rows, first: int, like: Rows
) -> None:
    """At an exact point, as for sinc at 1, all copies round alike, and a zero looks like a number.

    A rule's rounding is like a move of its operand in the last bits, so such rows get its scatter.
    """
    sizes = abs(rows[:, 0])
    suspects = np.flatnonzero((sizes[:-first] != 0) & (sizes[:-first] < NUDGE * sizes[first:]))
    if not len(suspects):
        return
    moved = [
        np.concatenate([rounding.disturbed(x[:1], 0, False), x[1:]])
        if x.shape[1:] == (rounding.COPIES,)
        else x
        for x in arrays
    ]
    other = _series(function, moved, like)
    if other is not None and other.shape == rows.shape and rounding.is_finite(other).all():
        rows[suspects] = other[suspects]


def _by_powers(function: OnRows, operands: Sequence[Germ], partly: bool) -> Germ | None:
    """Sum the function's Taylor series in the one operand that varies."""
    varying, approach = [x for x in operands if not x.is_constant], operands[0].approach
    if len(varying) > 1:
        return None
    arrays = []
    for x in operands:
        if x.is_constant:
            arrays.append(_spread(x, 1) if varying or not x.terms else x.rows)
        else:
            arrays.append(_spread(x.part(0, ONE in x.terms) + x.bounded_by(BARELY), approach.terms))
            arrays[-1][1] += 1
    rows = _series(function, arrays, approach.like)
    if rows is None:
        return None
    if (rows[0] != rows[0]).all():  # outside the domain
        return approach.constant(math.nan)
    count = int(np.cumprod(rounding.is_finite(rows)).sum())
    if not count or not (partly or count == len(rows)) or not _is_resolved(rows[:count]):
        return None
    coefficients = [computed([ONE], row[None], NOTHING, operands) for row in rows[:count]]
    if not varying:
        return coefficients[0]
    change = varying[0].part(ONE in varying[0].terms)
    total = coefficients[-1] + change.bounded_by(change.size if count == len(rows) else BARELY)
    for coefficient in coefficients[-2::-1]:
        total = total * change + coefficient
    return total


def _is_continuous(function: OnRows, operands: Sequence[Germ]) -> bool:
    """Whether the value holds on the side that the operands come from: of a cut, or an edge."""
    lines = []
    for x in operands:
        real, imag = (_heading(x, part) for part in ("real", "imag"))
        value = complex(x.value) if x.is_complex else float(x.value)
        way = complex(real, imag) if x.is_complex else real
        lines.append(np.array([[value, value + NUDGE * (abs(value) or 1) * way]]))
    rows = _series(function, lines, np.zeros(1))
    assert rows is not None
    here, there = rows[0]
    return bool(abs(here - there) <= 1e-3 * max(abs(here), not is_complex(rows) or NUDGE**0.5))


def part_of(x: Germ, part: str) -> Germ:
    """``part`` is "real" or "imag"."""
    if x.special is not None or not x.is_complex:
        return x if part == "real" else x.like(0)
    if x.rows.dtype.kind == "O":
        rows = np.frompyfunc(lambda z: getattr(z, part), 1, 1)(x.rows)
    else:
        rows = getattr(x.rows, part)
    return x.with_terms(x.terms, rows, x.rest)


def _heading(x: Germ, part: str) -> int:
    change = part_of(x.part(ONE in x.terms), part).significant()
    return change.sign() if change.terms else 0
