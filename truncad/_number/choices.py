"""NumPy's choices among the elements of an array, made by rules alone.

Their handlers look at the values, which would fork a recording's path at each comparison.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from .number import Number


def _folded(step: Callable[[Any, Any], Any], start: Callable[[Any], Any] = lambda x: x) -> Any:
    def fold(a: Number, axis: Any = None, *rest: Any, keepdims: Any = False, **options: Any) -> Any:
        if any(x is not None and x is not np._NoValue for x in (*rest, *options.values())):  # type: ignore[attr-defined]
            return NotImplemented
        shape = np.empty(a.shape).sum(axis, keepdims=keepdims).shape
        axes = range(a.ndim) if axis is None else np.ravel(axis).tolist()
        lines = np.moveaxis(start(a), axes, range(len(axes))).reshape(-1, *shape)
        return reduce(step, lines).copy()

    return fold


def _sorted(a: Any, axis: Any = -1, *_: Any, **options: Any) -> Any:
    """By exchanges of neighbours, which keep equal elements in order."""
    lines = (a.ravel() if axis is None else np.moveaxis(a, axis, 0)).copy()
    for turn in range(len(lines)):
        low, high = lines[turn % 2 : -1 : 2], lines[turn % 2 + 1 :: 2]
        low[...], high[...] = np.fmin(low, high), np.maximum(high, low)
    return np.moveaxis(lines, 0, axis or 0)


# Each takes the arguments of its NumPy function, and may return NotImplemented.
CHOICES = {
    **dict.fromkeys([np.max, np.amax], _folded(np.maximum)),
    **dict.fromkeys([np.min, np.amin], _folded(np.minimum)),
    np.nanmax: _folded(np.fmax),
    np.nanmin: _folded(np.fmin),
    np.any: _folded(np.logical_or, lambda x: x != 0),
    np.all: _folded(np.logical_and, lambda x: x != 0),
    np.count_nonzero: _folded(np.add, lambda x: +(x != 0)),
    np.sort: _sorted,
}
