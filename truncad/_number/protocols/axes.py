"""Axis arguments, as the reductions share them."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np


def axes_of(axis: Any, ndim: int) -> tuple[int, ...]:
    """Check an ``axis`` argument, and return the axes that it names, counted from 0."""
    if axis is None:
        return tuple(range(ndim))
    given = [operator.index(each) for each in (axis if np.iterable(axis) else [axis])]
    if ndim == 0 and given in ([0], [-1]):
        return ()
    for each in given:
        if not -ndim <= each < ndim:
            raise np.exceptions.AxisError(each, ndim)
    axes = tuple(each % ndim for each in given)
    if len(set(axes)) != len(axes):
        raise ValueError(f"axis={axis} names an axis twice")
    return axes


def check_has_axis(ndim: int, axis: Any) -> None:
    """NumPy's sum allows an axis on a single number, and its mean and median do not."""
    if ndim == 0 and axis not in (None, ()):
        raise np.exceptions.AxisError(f"a single Number has no axis {axis}")


def along_first(reduce: Callable[[Any], Any], a: Any, axis: Any, keepdims: bool) -> Any:
    """Reduce over ``axis`` by a function that reduces the first axis."""
    axes = axes_of(axis, a.ndim)
    moved = np.moveaxis(a, axes, range(len(axes)))
    count = math.prod(moved.shape[: len(axes)])
    result = reduce(moved.reshape(count, *moved.shape[len(axes) :]))
    if not keepdims:
        return result
    lead = result.shape[: result.ndim - a.ndim + len(axes)]
    return result.reshape((*lead, *(1 if i in axes else n for i, n in enumerate(a.shape))))
