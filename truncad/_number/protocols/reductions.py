"""Sums, products and moments along axes."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from ..operands import align, operand, trace_of, value_of, wrap_if
from . import linear_maps
from .axes import along_first, axes_of, check_has_axis
from .ranges import MODERATE, homogeneous, largest_exponent, multiplying
from .registry import handles


@handles("sum")
def _sum(
    a: Any, axis: Any = None, keepdims: bool = False, initial: Any = None, where: Any = True
) -> Any:
    a = operand(a if where is True else np.where(where, a, 0))
    axes = axes_of(axis, a.ndim)
    if trace_of([a]):
        total = linear_maps.summed(a, axes, keepdims)
    else:
        space, (rows,) = align([a])
        total = wrap_if(space, rows.sum(tuple(i + 1 for i in axes), keepdims=keepdims))
    return total if initial is None else total + initial


@handles("prod")
def _prod(
    a: Any, axis: Any = None, keepdims: bool = False, initial: Any = None, where: Any = True
) -> Any:
    a = operand(a if where is True else np.where(where, a, 1))
    product = along_first(_product, a, axis, keepdims)
    return product if initial is None else product * initial


def _product(a: Any) -> Any:
    return multiplying(_pairwise_product, a) if len(a) else np.ones_like(a, shape=a.shape[1:])


def _pairwise_product(a: Any, multiply: Callable[[Any, Any], Any]) -> Any:
    leftovers = []
    while len(a) > 1:
        if len(a) % 2:
            leftovers.append(a[-1])
        a = multiply(a[:-1:2], a[1::2])
    return reduce(multiply, leftovers, a[0].copy())


def folded(
    ufunc: np.ufunc, a: Any, axis: Any, keepdims: bool, initial: Any = None, where: Any = True
) -> Any:
    """``ufunc.reduce``, one element after another."""
    mask = np.broadcast_to(where, a.shape)
    if ufunc is np.hypot:  # hypot(0, 0) has no derivative, though the whole may have
        return _hypotenuse(np.where(mask, a, 0), axis, keepdims, initial)
    if initial is None and where is not True:
        initial = ufunc.identity

    def fold(places: Any) -> Any:
        items, result = a.ravel()[places], initial
        for item, is_taken in zip(items, mask.ravel()[places]):
            step = item if result is None else ufunc(result, item)
            result = step if where is True else np.where(is_taken, step, result)
        if result is None and ufunc.identity is None:
            raise ValueError(f"{ufunc.__name__} of no elements has no value; pass initial=")
        return np.full_like(a, ufunc.identity if result is None else result, shape=items.shape[1:])

    return along_first(fold, np.arange(a.size).reshape(a.shape), axis, keepdims)


def _hypotenuse(a: Any, axis: Any, keepdims: bool, initial: Any) -> Any:
    def fold(items: Any) -> Any:
        return reduce(np.hypot, items[1:], abs(items[0]))

    def largest_first(items: Any) -> Any:
        if initial is not None or not len(items):
            items = np.insert(items, 0, 0 if initial is None else initial, axis=0)
        if not a.size:
            return items[0]
        ordered = np.take_along_axis(items, np.argsort(-abs(value_of(items)), 0), 0)
        return homogeneous(fold, ordered, (0,))

    return along_first(largest_first, a, axis, keepdims)


def _flat_if_no_axis(a: Any, axis: Any) -> tuple[Any, int]:
    a = operand(a)
    if axis is None or a.ndim == 0:
        return a.ravel(), 0
    return a, axes_of(axis, a.ndim)[0]


@handles("cumsum")
def _cumsum(a: Any, axis: Any = None) -> Any:
    a, axis = _flat_if_no_axis(a, axis)
    if trace_of([a]):
        return linear_maps.running(a, axis)
    space, (rows,) = align([a])
    return wrap_if(space, rows.cumsum(axis + 1))


@handles("cumprod")
def _cumprod(a: Any, axis: Any = None) -> Any:
    a, axis = _flat_if_no_axis(a, axis)
    return np.moveaxis(multiplying(_running_product, np.moveaxis(a, axis, 0)), 0, axis)


def _running_product(a: Any, multiply: Callable[[Any, Any], Any]) -> Any:
    result = a.copy()
    if len(a) > 1:
        result[1::2] = odd = _running_product(multiply(a[:-1:2], a[1::2]), multiply)
        result[2::2] = multiply(odd[: (len(a) - 1) // 2], a[2::2])
    return result


def _cumulative(
    scan: Any, identity: int, x: Any, axis: Any = None, include_initial: bool = False
) -> Any:
    result = scan(x, axis)
    return np.insert(result, 0, identity, axis) if include_initial else result


handles("cumulative_sum")(partial(_cumulative, _cumsum, 0))
handles("cumulative_prod")(partial(_cumulative, _cumprod, 1))


def _count(a: Any, axis: Any, keepdims: bool, where: Any) -> Any:
    if where is True:
        return math.prod(a.shape[i] for i in axes_of(axis, a.ndim))
    return np.broadcast_to(where, a.shape).sum(axis, keepdims=keepdims)


@handles("mean")
def _mean_as_numpy(a: Any, axis: Any = None, **options: Any) -> Any:
    check_has_axis(np.ndim(a), axis)
    return _mean(a, axis, **options)


def _mean(a: Any, axis: Any = None, keepdims: bool = False, where: Any = True) -> Any:
    a = operand(a)
    return _sum(a, axis, keepdims, where=where) / _count(a, axis, keepdims, where)


def _spread(
    a: Any,
    axis: Any = None,
    ddof: float = 0,
    keepdims: bool = False,
    where: Any = True,
    mean: Any = None,
    correction: float = 0,
    *,
    is_root: bool,
) -> Any:
    """The variance, or its root."""
    a = operand(a)
    if mean is None:
        mean = _mean(a, axis, True, where)
    deviation = a - mean if where is True else np.where(where, a - mean, 0)
    freedom = np.maximum(_count(deviation, axis, keepdims, where) - (ddof + correction), 0)

    def variance(x: Any) -> Any:
        return _sum(squared_size(x), axis, keepdims) / freedom

    if not is_root:
        return variance(deviation)
    return homogeneous(lambda x: np.sqrt(variance(x)), deviation, axes_of(axis, deviation.ndim))


def squared_size(a: Any) -> Any:
    return np.square(a.real) + np.square(a.imag) if np.iscomplexobj(a) else np.square(a)


def _skipping_nan(reduction: Any, a: Any, *rest: Any, where: Any = True, **options: Any) -> Any:
    return reduction(a, *rest, where=where & ~np.isnan(a), **options)


def _nan_spread(a: Any, axis: Any = None, *, where: Any = True, **options: Any) -> Any:
    """Unlike var, nanvar gives NaN where no degree of freedom is left."""
    where = where & ~np.isnan(a)
    taken = options.get("ddof", 0) + options.get("correction", 0)
    is_spent = _count(a, axis, options.get("keepdims", False), where) <= taken
    result = _spread(a, axis, where=where, **options)
    return np.where(is_spent, result * np.nan, result) if np.any(is_spent) else result


handles("var")(partial(_spread, is_root=False))
handles("std")(partial(_spread, is_root=True))
handles("nanvar")(partial(_nan_spread, is_root=False))
handles("nanstd")(partial(_nan_spread, is_root=True))
handles("nansum")(partial(_skipping_nan, _sum))
handles("nanprod")(partial(_skipping_nan, _prod))
handles("nanmean")(partial(_skipping_nan, _mean))


@handles("average")
def _average(
    a: Any, axis: Any = None, weights: Any = None, returned: bool = False, keepdims: bool = False
) -> Any:
    a, axis = operand(a), tuple(axis) if isinstance(axis, list) else axis
    is_weighted = weights is not None
    weights = operand(np.ones(a.shape, int) if weights is None else weights)
    if isinstance(weights, np.ndarray) and weights.dtype.kind in "fc":
        weights = weights.astype(np.result_type(weights, float))  # a float32 sum would round
    if weights.shape != a.shape:
        axes = axes_of(axis, a.ndim)
        if axis is None or weights.shape != tuple(a.shape[i] for i in axes):
            raise ValueError("weights must have the shape of the array, or of its axis=")
        lengths = [n if i in axes else 1 for i, n in enumerate(a.shape)]
        weights = np.broadcast_to(weights.transpose(np.argsort(axes)).reshape(lengths), a.shape)
    total = np.sum(weights, axis, keepdims=keepdims)
    if is_weighted and np.any(total == 0):
        raise ZeroDivisionError("the weights sum to zero")
    shares = _near_one(weights, axes_of(axis, a.ndim))
    divisor = total if shares is weights else np.sum(shares, axis, keepdims=keepdims)
    average = np.sum(a * shares, axis, keepdims=keepdims) / divisor
    return (average, total) if returned else average


def _near_one(weights: Any, axes: tuple[int, ...]) -> Any:
    """Scale extreme weights, whose products with a slope could leave the range."""
    values = value_of(weights)
    if values.dtype.kind not in "fc":
        return weights
    size = largest_exponent(values, axes).clip(-1000, 1000)
    is_extreme = abs(size) > MODERATE
    return weights * np.ldexp(1.0, -size * is_extreme) if is_extreme.any() else weights


@handles("trace")
def _trace(a: Any, offset: int = 0, axis1: int = 0, axis2: int = 1) -> Any:
    return _sum(np.diagonal(a, offset, axis1, axis2), -1)


handles("linalg.trace")(lambda x, offset=0: _trace(x, offset, -2, -1))
