"""SciPy's own helpers for choosing among formulas, which fill arrays of floats."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._number import Number, recorded
from ..._number.apply import where
from ..._number.operands import common_shape, value_of
from ..._number.stand_in import is_recorded
from ..twin import holds_lifted
from .arrays import array_of

Formula = Callable[..., Any]


def pointwise(formula: Formula, is_wanted: Any, *operands: Any) -> Any:
    """Call an elementwise formula as SciPy does, on vectors of the wanted points alone.

    If the mask is recorded, it gets all points. The result at the others is the caller's to drop.
    """
    if not operands:
        return formula()
    scalar = next(filter(is_recorded, operands), None)
    if scalar is not None and not any(isinstance(x, Number) for x in operands):
        return value_of(formula(*(_as_vector(x, scalar) for x in operands))).flat[0]
    is_wanted = True if holds_lifted(is_wanted) else is_wanted
    arrays = [array_of(x) for x in operands]
    shape = common_shape([np.shape(x) for x in (is_wanted, *arrays)])
    mask = np.broadcast_to(is_wanted, shape).ravel() != 0
    if not mask.any():
        return np.zeros(shape)
    chosen = slice(None) if mask.all() else mask
    vectors = [np.broadcast_to(x, shape).ravel()[chosen].copy() for x in arrays]
    found = np.broadcast_to(array_of(formula(*vectors)), len(vectors[0]))
    return (found if mask.all() else found[np.maximum(mask.cumsum() - 1, 0)]).reshape(shape)


def _as_vector(x: Any, scalar: Any) -> Any:
    """Beside a recorded scalar an array goes with the points, so it too becomes one."""
    x = where(True, x, scalar) if np.ndim(x) else x
    return recorded.of(np.fromiter([x], object)) if is_recorded(x) else np.ravel(x)


def apply_where(
    cond: Any,
    args: Any,
    f1: Formula,
    f2: Formula | None = None,
    /,
    fill_value: Any = None,
    **_: Any,
) -> Any:
    args = args if isinstance(args, tuple) else (args,)
    with np.errstate(all="ignore"):
        others = fill_value if f2 is None else pointwise(f2, np.logical_not(cond), *args)
        return where(cond, pointwise(f1, cond, *args), others)


def lazy_where(
    cond: Any, arrays: Sequence[Any], f: Formula, fillvalue: Any = None, f2: Formula | None = None
) -> Any:
    return apply_where(cond, tuple(arrays), f, f2, fillvalue)


def lazy_select(
    condlist: Sequence[Any], choicelist: Sequence[Formula], arrays: Sequence[Any], default: Any = 0
) -> Any:
    for cond, formula in zip(condlist, choicelist):
        default = apply_where(cond, tuple(arrays), formula, None, default)
    return default


def is_writeable_array(x: object) -> Any:
    return True if isinstance(x, Number) else NotImplemented


def device(x: object) -> Any:
    return "cpu"


def is_lazy_array(x: object) -> bool:
    """So SciPy selects where it would branch, and leaves out the warnings that depend on values."""
    return recorded.holds_recorded(x)


def array_namespace(original: Formula, /, *arrays: object, **options: Any) -> Any:
    return original(*(np.empty(1) if holds_lifted(x) else x for x in arrays), **options)


def log_difference(log_p: Any, log_q: Any) -> Any:
    """log(p − q), for which SciPy goes through complex numbers."""
    return log_p + np.log(-np.expm1(log_q - log_p))
