"""Functions that pick elements by the order of their values. Ties that cross go to the first."""

from functools import partial
from typing import Any

import numpy as np

from ..operands import operand, value_of
from ..ties import settled, settled_extreme
from .axes import along_first, check_has_axis
from .registry import handles


def _extreme(
    position_of: Any,
    sign: int,
    a: Any,
    axis: Any = None,
    keepdims: bool = False,
    initial: Any = None,
    where: Any = True,
) -> Any:
    if where is not True:
        if initial is None:
            raise ValueError("where= needs initial=, for the case that it selects nothing")
        a = np.where(where, a, initial)

    def pick(items: Any) -> Any:
        if initial is not None:
            items = np.insert(items, len(items), initial, axis=0)
        position = position_of(value_of(items), 0, keepdims=True)
        return np.take_along_axis(items, settled_extreme(items, position, sign), 0)[0]

    return along_first(pick, operand(a), axis, keepdims)


def _unless_nan(position_of: Any, worst: float) -> Any:
    def position(values: Any, axis: int, keepdims: bool) -> Any:
        is_nan = values != values
        best = position_of(np.where(is_nan, worst, values), axis, keepdims=keepdims)
        first_number = is_nan.argmin(axis, keepdims=keepdims)
        return np.where(np.take_along_axis(is_nan, best, axis), first_number, best)

    return position


handles("max amax")(partial(_extreme, np.argmax, 1))
handles("min amin")(partial(_extreme, np.argmin, -1))
handles("nanmax")(partial(_extreme, _unless_nan(np.argmax, -np.inf), 1))
handles("nanmin")(partial(_extreme, _unless_nan(np.argmin, np.inf), -1))


@handles("ptp")
def _ptp(a: Any, axis: Any = None, keepdims: bool = False) -> Any:
    return np.max(a, axis, keepdims=keepdims) - np.min(a, axis, keepdims=keepdims)


@handles("sort")
def _sort(a: Any, axis: Any = -1, kind: Any = None, order: None = None, stable: Any = None) -> Any:
    if axis is None:
        a, axis = a.ravel(), 0
    positions = np.argsort(value_of(a), axis, kind="stable")
    if a.ndim:
        lines = settled(np.moveaxis(a, axis, 0), np.moveaxis(positions, axis, 0))
        positions = np.moveaxis(lines, 0, axis)
    return np.take_along_axis(a, positions, axis)


def _ranked(items: Any) -> Any:
    if not len(items):
        raise ValueError("an empty array has no median or quantile; pass at least one element")
    return _sort(items, 0)


def _along_samples(statistic: Any, a: Any, axis: Any, keepdims: bool) -> Any:
    a = operand(a)
    check_has_axis(a.ndim, axis)
    return along_first(statistic, a, axis, keepdims)


@handles("quantile")
def _quantile(
    a: Any,
    q: Any,
    axis: Any = None,
    overwrite_input: bool = False,
    method: str = "linear",
    keepdims: bool = False,
    weights: None = None,  # NumPy takes them for another method alone
    interpolation: str | None = None,
) -> Any:
    method = interpolation or method
    if method != "linear":
        raise TypeError(f"only method='linear' has a rule, not {method!r}; index np.sort(x)")
    if np.iscomplexobj(a):
        raise TypeError("quantile takes no complex Numbers; apply it to .real or abs()")
    q = operand(q)
    if not np.all((q >= 0) & (q <= 1)):
        raise ValueError("quantiles must lie between 0 and 1")
    if isinstance(q, np.ndarray) and q.dtype.kind in "biu":
        q = q.astype(int)

    def interpolate(items: Any) -> Any:
        ordered, place = _ranked(items), q * (len(items) - 1)
        below = np.floor(value_of(place).astype(float)).astype(int)
        share = np.reshape(place - below, q.shape + (1,) * (items.ndim - 1))
        low, high = ordered[below], ordered[np.minimum(below + 1, len(items) - 1)]
        return np.where(np.isnan(ordered[-1]), ordered[-1], low + (high - low) * share)

    return _along_samples(interpolate, a, axis, keepdims)


handles("percentile")(
    lambda a, q, *rest, **options: _quantile(a, operand(q) / 100, *rest, **options)
)


@handles("median")
def _median(a: Any, axis: Any = None, overwrite_input: bool = False, keepdims: bool = False) -> Any:
    def middle(items: Any) -> Any:
        ordered, count = _ranked(items), len(items)
        centre = np.mean(ordered[(count - 1) // 2 : count // 2 + 1], axis=0)
        return np.where(np.isnan(ordered[-1]), ordered[-1], centre)

    return _along_samples(middle, a, axis, keepdims)
