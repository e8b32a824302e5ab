"""What the decompositions and the matrix functions share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import recorded
from ..number import Number
from ..operands import is_recorded, operand, value_of, with_axes
from ..recorded import holds_recorded
from ..scalars import Kind, kind_of

EPSILON = float(np.finfo(float).eps)


def adjoint(x: Any) -> Any:
    return np.conjugate(x).swapaxes(-1, -2)


def absolute_square(x: Any) -> Any:
    """In a form that need not know whether recorded values are complex."""
    return np.real(x * np.conjugate(x))


def diagonal(x: Any) -> Any:
    return np.diagonal(x, 0, -2, -1)


def mirrored(x: Any, *, is_upper: bool) -> Any:
    """The Hermitian matrices of which this triangle is given. LAPACK reads no more."""
    size = x.shape[-1]
    i, j = np.indices((size, size))
    source = np.where(i == j, 2, i > j if is_upper else i < j)
    return np.stack([x, adjoint(x), np.real(x)], axis=-3)[..., source, i, j]


def inexact(x: object, name: str) -> Any:
    """An operand of float64, complex128 or recorded values: an ndarray or a Number."""
    own = operand(x)
    kind = kind_of(value_of(own))
    if kind == Kind.PRECISE:
        raise TypeError(f"{name} computes in float64; convert with x.astype(float)")
    if holds_recorded(own):
        return own if isinstance(own, Number) else recorded.of(own)
    is_complex = kind == Kind.COMPLEX
    return own.astype(complex if is_complex else float, copy=False)


def as_given(result: Any, given: object) -> Any:
    """Without a signature, a matrix of recorded values is an array of objects."""
    if not isinstance(result, recorded.Recorded) or isinstance(operand(given), Number):
        return result
    elements = recorded.elements_of(result)
    if not any(is_recorded(x) and getattr(x._recording, "has_points", 0) for x in elements.flat):
        return result
    result._note_objects()
    return elements


def assume_real(a: Any) -> None:
    """The question makes a recording check its complex points, which need LAPACK's phases."""
    np.iscomplexobj(a)


def on_dummy(function: Any, a: Any, *arguments: Any, **options: Any) -> Any:
    """NumPy's result on floats of a recorded matrix's shape, for its errors and its type."""
    floats = np.broadcast_to(np.eye(*a.shape[-2:]), a.shape) if a.ndim > 1 else np.ones(a.shape)
    return function(floats, *arguments, **options)


def undefined(x: Any, mask: Any, from_degree: Any = 1) -> Any:
    """x, with NaN derivatives where the mask holds, from some degree on."""
    if not isinstance(x, Number) or not np.any(mask):
        return x
    is_reached = with_axes(x._algebra.degrees, x.ndim) >= np.maximum(from_degree, 1)
    return x._like(np.where(is_reached & mask, np.nan, x._stored))


def zero_or_nan(mask: Any) -> Any:
    """A term that spoils a recorded value where the mask holds."""
    with np.errstate(invalid="ignore"):
        return np.where(mask, np.nan, 0.0)


def largest(x: NDArray[Any]) -> NDArray[np.float64]:
    """The size of each matrix's largest entry, with the matrix's axes kept."""
    sizes: NDArray[np.float64] = np.max(abs(x), axis=(-2, -1), keepdims=True, initial=0)
    return sizes


def raise_if_any(masks: Any, error: Exception) -> None:
    """While recording, this makes one branch for all the masks."""
    if np.size(masks) and np.any(masks):
        raise error
