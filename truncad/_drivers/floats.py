"""Run f on floats, at a point and near it, and compare what it gives."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._number.operands import value_of
from .._number.scalars import Kind, kind_of, unify
from .trees import joined

# How far a nearby point lies, as a share of the point's size.
NEARBY = 1e-3
# So many unlike shares of a step repeat along an array.
SHARES = 61
VALUE_TOLERANCE, ROUNDING = 1e-9, 1e-14

Values = NDArray[Any]  # float64 or complex128


class Recorded(Exception):
    """There are no floats to try, since `compile` is recording."""

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values


class OnFloats(Exception):
    """f fails on floats."""


def plain_values(x: Any) -> NDArray[Any]:
    values = unify([value_of(x)])[0]
    if kind_of(values) == Kind.RECORDED:
        raise Recorded(values)
    return values


def result_values(result: Any) -> Values:
    return inexact_copy(plain_values(joined(result)))


def inexact_copy(x: NDArray[Any]) -> Values:
    """A copy, since f may return one array again and again."""
    return x.astype(x.dtype if x.dtype.kind in "fc" else complex)


def on_floats(f: Callable[..., Any], arguments: Sequence[Any]) -> Values:
    try:
        result = f(*arguments)
        if isinstance(result, (float, int)):
            return np.array(result, float)
        return result_values(result)
    except Recorded:
        raise
    except Exception as error:
        raise OnFloats from error


def agree(ours: Values, theirs: Values, noise: Any = 0) -> NDArray[np.bool_]:
    """Entry by entry; nowhere, if the shapes do not broadcast."""
    if np.array_equal(ours, theirs):
        return np.array(True)
    try:
        is_near = abs(ours - theirs) <= VALUE_TOLERANCE * abs(ours) + noise
    except ValueError:
        return np.array(False)
    is_same = (ours == theirs) | (np.isnan(ours) & np.isnan(theirs))
    return np.asarray(is_near & np.isfinite(ours) | is_same)


def noise_in(values_at: Callable[[float], Values]) -> Any:
    """How far rounding may move a function on the way from the point, at 0, to a nearby one, at 1.

    The kernels and NumPy round differently, which shows in a value that cancels. Fourth
    differences leave the rounding alone, and their median ignores a jump, unless it is a tiny one.
    """
    try:
        differences = np.diff([values_at(share) for share in np.linspace(0, 1, 13)], 4, axis=0)
    except (OnFloats, ValueError):
        return 0
    sizes = np.nan_to_num(abs(differences), posinf=0)
    return 8 * np.maximum(np.median(sizes, axis=0), np.minimum(sizes.max(axis=0), 10 * ROUNDING))


def offsets(x: NDArray[Any], salt: int = 0, *, least: float = 0) -> NDArray[np.float64]:
    """Steps to a nearby point, no two in proportion, so that no symmetry hides a fault."""
    size = abs(inexact_copy(x))
    shares = NEARBY * (1 + (0.618034 * np.arange(1, SHARES + 1) + 0.414214 * salt) % 1)
    spread = np.tile(shares, x.size // SHARES + 1)[: x.size].reshape(x.shape)
    return np.asarray(spread * np.where((size > 0) & (size < np.inf), np.maximum(size, least), 1))
