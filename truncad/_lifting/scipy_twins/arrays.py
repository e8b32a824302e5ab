"""The arguments of SciPy's routines as Numbers or ndarrays, eagerly and under `compile`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._number import Number
from ..._number.access import rows_of, scalar_type_of
from ..._number.apply import where
from ..._number.operands import operand, value_of
from ..._number.recorded import holds_recorded
from ..._number.recorded_access import recorded_array
from ..._number.scalars import Kind, is_complex, kind_of
from ..._number.stand_in import is_recorded


def array_of(x: object) -> Any:
    """A Number if x holds one or a recorded value, else an ndarray.

    A recorded scalar that stands for a batch has no axes to show. It is refused, upon which
    `compile` records f for one point.
    """
    own = operand(x)
    if isinstance(own, Number) or kind_of(own) != Kind.RECORDED:
        return own
    return recorded_array(own)


def points_of(x: object) -> Any:
    """As `array_of`, for an elementwise routine: a recorded scalar stays what it is."""
    own = operand(x)
    is_single = type(own) is np.ndarray and not own.ndim and is_recorded(own[()])
    return own[()] if is_single else array_of(own)


def is_floating(x: Number | NDArray[Any]) -> bool:
    """Whether its scalars are of a kind that compiled routines take."""
    return (scalar_type_of(x) if isinstance(x, Number) else x.dtype).kind != "O"


def model_of(x: object, fill: float = 0.0) -> NDArray[Any]:
    """Floats in place of x, for SciPy to check: its values, or ``fill`` if it has none yet."""
    values = value_of(x)
    if kind_of(values) == Kind.RECORDED:
        return np.full(values.shape, fill)
    return values.astype(complex if is_complex(values) else float)


def anywhere(mask: Any) -> bool:
    """Under `compile` this is a branch, so an error that follows is raised point by point."""
    return bool(mask if is_recorded(mask) else np.any(mask))


def without_constants(x: Any) -> Any:
    """With floats for each Number that has no derivatives, as ``np.ones`` makes in lifted code."""
    if type(x) in (list, tuple):
        return type(x)(map(without_constants, x))
    if isinstance(x, Number) and not holds_recorded(rows_of(x)) and not rows_of(x)[1:].any():
        return model_of(x)[()]
    return x


def undefined_at(mask: Any, y: Any) -> Any:
    """y, with NaN for its value and its derivatives wherever the mask holds."""
    if isinstance(mask, np.ndarray | np.bool_) and not mask.any():
        return y
    with np.errstate(invalid="ignore"):
        return y * where(mask, np.nan, 1)
