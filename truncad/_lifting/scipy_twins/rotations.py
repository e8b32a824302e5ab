"""`Rotation`, from SciPy 1.17, by the Python backend that SciPy keeps for other kinds of array.

That backend serves as it is, but where it branches for the sake of the values: at small angles,
and at matrices that are orthogonal already.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._number.apply import where
from ...linalg import sqrtm
from ..twin import Function
from .arrays import anywhere, array_of

# Series in the square of an angle, which serve up to SMALL. Their length bounds the order.
SMALL, TERMS = 0.125, range(47, -1, -1)
COSINE = [(-1) ** n / math.factorial(2 * n) for n in TERMS]
SINE = [(-1) ** n / math.factorial(2 * n + 1) for n in TERMS]
ARCTANGENT = [(-1) ** n / (2 * n + 1) for n in TERMS]


def in_python(original: Function, /, *arguments: Any, **options: Any) -> Any:
    from scipy.spatial.transform import _rotation_xp

    return getattr(_rotation_xp, original.__name__)(*arguments, **options)


def _even(function: Callable[[Any], Any], series: list[float], square: Any) -> Any:
    """An even function of the root of ``square``, which is smooth where that root is not."""
    is_small = square < SMALL
    far = function(np.sqrt(where(is_small, 1, square)))
    if isinstance(is_small, (np.ndarray, np.bool_)) and not is_small.any():
        return far
    return where(is_small, np.polyval(series, where(is_small, square, 0)), far)


def from_rotvec(rotvec: Any, degrees: bool = False) -> Any:
    if rotvec.shape[-1] != 3:
        raise ValueError(f"Expected `rot_vec` to have shape (..., 3), got {rotvec.shape}")
    half = (np.deg2rad(rotvec) if degrees else rotvec) / 2
    square = np.sum(half * half, axis=-1, keepdims=True)
    axis = half * _even(lambda x: np.sin(x) / x, SINE, square)
    return np.concatenate([axis, _even(np.cos, COSINE, square)], axis=-1)


def canonical(quat: Any) -> Any:
    """With the first of w, x, y and z that is not 0 positive. These tests are no special cases."""
    leading = quat[..., 2:3]
    for i in (1, 0, 3):
        leading = where(quat[..., i : i + 1] == 0, leading, quat[..., i : i + 1])
    return where(leading < 0, -quat, quat)


def as_rotvec(quat: Any, degrees: bool = False) -> Any:
    quat = canonical(quat)
    axis, cosine = quat[..., :3], quat[..., 3:]
    square = np.sum(axis * axis, axis=-1, keepdims=True)
    is_small = square < SMALL * cosine * cosine
    sine, near = np.sqrt(where(is_small, 1, square)), where(is_small, cosine, np.inf)
    series = np.polyval(ARCTANGENT, square / (near * near)) / near
    rotvec = 2 * axis * where(is_small, series, np.arctan2(sine, cosine) / sine)
    return np.rad2deg(rotvec) if degrees else rotvec


def power(quat: Any, n: Any) -> Any:
    if np.size(n) != 1:
        raise ValueError("Array exponent must be a scalar")
    n, exact = array_of(n).reshape(()), np.ones(4)
    result = from_rotvec(n * as_rotvec(quat))
    # At ±1 SciPy keeps the quaternion's sign, which the angle has lost.
    return result * where((abs(n) == 1) & (quat[..., 3:] < 0), -exact, exact)


def from_matrix(matrix: Any, assume_valid: bool = False) -> Any:
    from scipy.spatial.transform import _rotation_xp

    if matrix.shape[-2:] != (3, 3):
        raise ValueError(f"Expected `matrix` to have shape (..., 3, 3), got {matrix.shape}")
    if not assume_valid:
        if anywhere(np.linalg.det(matrix) <= 0):
            raise ValueError("Non-positive determinant in a rotation matrix")
        matrix = np.linalg.solve(sqrtm(matrix @ np.swapaxes(matrix, -1, -2)), matrix)
    return _rotation_xp._from_matrix_orthogonal(matrix)
