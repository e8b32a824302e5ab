"""What `lifted` may know of recorded values, beside what `access` tells of Numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import recorded
from .bare import BareNumber
from .operands import value_of
from .recorded import is_mask as is_mask
from .space import USER
from .stand_in import is_recorded


def _scalars(x: object) -> Iterator[Any]:
    return filter(is_recorded, value_of(x).flat)


def is_live(x: object) -> bool:
    """Whether a Number or a recorded value belongs to a call that is still running."""
    if isinstance(x, BareNumber) and type(x) is not recorded.Recorded:
        return not any(level.is_closed for level in x._space.levels)
    return any(scalar._recording.is_open for scalar in _scalars(x))


def belongs_to_a_driver(x: object) -> bool:
    return isinstance(x, BareNumber) and x._space.levels[-1].tag != USER


def require(mask: object, error: Exception) -> None:
    """Have a compiled function raise this at the points where a recorded mask does not hold.

    The residual of a root takes no notice, and gives NaN there.
    """
    for scalar in _scalars(mask):
        scalar._recording.conditions.append((scalar, error))


def recorded_array(elements: NDArray[np.object_]) -> recorded.Recorded:
    """It is refused where a value stands for a whole batch, whose axes it could not show."""
    for scalar in _scalars(elements):
        if scalar._recording.has_points:
            scalar._across_points()
    return recorded.of(elements.copy())


def constant_beside(like: object, array: NDArray[Any]) -> Any:
    """The array, if possible in a form that can take in the recorded values of ``like``."""
    scalar = next(_scalars(like), None)
    if scalar is None or scalar._recording.has_points:
        return array
    return recorded.of(array.astype(object))
