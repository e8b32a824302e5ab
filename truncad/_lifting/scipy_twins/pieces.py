"""Piecewise polynomials at Numbers and recorded values, whose tables may hold Numbers too."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial, reduce
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..._number import recorded
from ..._number.apply import where
from ..._number.operands import value_of
from ..._number.stand_in import is_recorded
from ..._tools.primitive import primitive
from .arrays import array_of

Floats = NDArray[np.float64]
Side = Literal["left", "right"]
# `compile` records a shorter table as a chain of selections, which native code and C can hold.
# A longer one is searched by a call of NumPy.
MAX_SELECTIONS = 256


def piece_of(x: Any, breaks: Floats, side: Side = "right") -> Any:
    """As ``np.searchsorted(breaks, x, side)``. Under `compile` it is a recorded count."""
    values = value_of(x)
    if not recorded.holds_recorded(values):
        return np.searchsorted(breaks, values, side)
    if not is_recorded(x):
        x = recorded.of(values) if values.ndim or isinstance(x, recorded.Recorded) else values[()]
    if len(breaks) > MAX_SELECTIONS:
        return _lookup(np.asarray(breaks, float).tobytes(), side)(x)
    passed = (x >= each if side == "right" else x > each for each in breaks.tolist())
    return sum(passed, np.zeros_like(x))


def read(table: Any, piece: Any) -> Any:
    """``table[piece]``."""
    if not recorded.holds_recorded(piece):
        return table[np.asarray(value_of(piece), np.intp)]
    if table.ndim > 1:
        piece, columns = array_of(piece), table.reshape(len(table), -1).T
        entries = np.stack([read(column, piece) for column in columns], axis=-1)
        return entries.reshape(piece.shape + table.shape[1:])
    if len(table) > MAX_SELECTIONS and table.dtype.kind == "f":
        return _lookup(table.astype(float).tobytes(), None)(piece)
    entry = where(True, table[0], piece)
    for i in range(1, len(table)):
        entry = where(piece >= i, table[i], entry)
    return entry


@lru_cache(maxsize=128)  # each path of a recording must meet the same object
def _lookup(content: bytes, side: Side | None) -> Callable[[Any], Any]:
    table = np.frombuffer(content)
    if side:
        return primitive(partial(np.searchsorted, table, side=side), np.zeros_like)
    return primitive(partial(np.interp, xp=np.arange(float(len(table))), fp=table), np.zeros_like)


def beside(x: Any, count: int) -> Any:
    """x with so many more axes at its end, for those of a table's entries."""
    if not count or isinstance(x, (int, float)):
        return x
    x = array_of(x)
    return x.reshape(x.shape + (1,) * count)


def power_form(breaks: Floats, c: Any, x: Any, nu: int) -> Any:
    """The derivative ``nu`` of a `PPoly`, whose breaks may also descend."""
    sign, degree = 1 if breaks[-1] >= breaks[0] else -1, len(c) - 1
    piece = piece_of(x if sign > 0 else -x, sign * breaks[1:-1])
    offset = beside(x - read(breaks[:-1], piece), c.ndim - 2)
    terms = [read(c[i], piece) * math.perm(degree - i, nu) for i in range(max(degree - nu, 0) + 1)]
    return reduce(lambda total, term: total * offset + term, terms)


def basis(t: Floats, k: int, x: Any, nu: int) -> tuple[Any, list[Any]]:
    """The first of the k + 1 B-splines that are not zero at x, and their derivatives ``nu``."""
    count = len(t) - 2 * k - 1
    piece = piece_of(x, t[k + 1 : k + count])
    knots = {i: read(t[k + i : k + i + count], piece) for i in range(1 - k, k + 1)}
    weights: list[Any] = [1 if nu <= k else 0]
    for degree in range(1, k + 1):
        before, weights = weights, [0]
        for i, weight in enumerate(before, 1):
            low, high = knots[i - degree], knots[i]
            share = weight / where(high == low, np.inf, high - low)
            down, up = (high - x, x - low) if degree <= k - nu else (-degree, degree)
            weights[-1:] = weights[-1] + share * down, share * up
    return piece, weights


def spline(
    knots: Sequence[Floats], degrees: Sequence[int], c: Any, xs: Sequence[Any], nus: Sequence[int]
) -> Any:
    """A tensor product of B-splines, whose coefficients lie along the first axes of c."""
    pieces, weights = zip(*map(basis, knots, degrees, xs, nus))
    table, first, strides = flattened(c, pieces)
    total = 0
    for offsets in itertools.product(*(range(k + 1) for k in degrees)):
        weight = math.prod(each[i] for each, i in zip(weights, offsets))
        entry = read(table[np.dot(offsets, strides) :], first)
        total = total + beside(weight, table.ndim - 1) * entry
    return total


def flattened(c: Any, pieces: Sequence[Any]) -> tuple[Any, Any, list[int]]:
    """c with one axis for all the pieces' axes, their position on it, and their strides."""
    shape = c.shape[: len(pieces)]
    strides = [math.prod(shape[i + 1 :]) for i in range(len(shape))]
    position = sum(piece * stride for piece, stride in zip(pieces, strides))
    return c.reshape(math.prod(shape), *c.shape[len(pieces) :]), position, strides


def linear_knots(x: Floats) -> Floats:
    """Those of the spline of degree 1 whose coefficients are its values at x."""
    return np.pad(np.asarray(x, float), 1, "edge")
