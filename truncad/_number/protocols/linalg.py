"""Linear systems, inverses and powers. The value is factorised once; the rest goes by degree."""

import operator
from typing import Any

import numpy as np

from ..number import Number
from ..operands import align, broadcast_rows, operand, wrap_if
from . import graded
from .products import matmul
from .registry import handles
from .value_matrices import factorised, solved


def check_square(a: Any) -> None:
    if a.ndim < 2 or a.shape[-1] != a.shape[-2]:
        raise np.linalg.LinAlgError(f"expected square matrices, not shape {a.shape}")


@handles("linalg.solve")
def _solve_as_numpy(a: Any, b: Any) -> Any:
    a, b = operand(a), operand(b)
    # NumPy 1 takes a b with one axis fewer than a for a stack of vectors.
    if b.ndim == a.ndim - 1 and np.__version__.startswith("1."):
        return solve(a, b[..., None])[..., 0]
    return solve(a, b)


def solve(a: Any, b: Any) -> Any:
    a, b = operand(a), operand(b)
    check_square(a)
    if b.ndim == 1:
        return solve(a, b[:, None])[..., 0]
    if b.ndim == 0 or b.shape[-2] != a.shape[-1]:
        raise ValueError(f"shapes {a.shape} and {b.shape} do not fit a linear system")
    stack = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
    space, (left, right) = align([a, b])
    left, right = (broadcast_rows(x, stack + x.shape[-2:]) for x in (left, right))
    if len(left) == 1:  # the rows are so many more right-hand sides
        columns = solved(left[0], np.concatenate(right, axis=-1))
        return wrap_if(space, np.stack(np.split(columns, len(right), axis=-1)))
    x = np.empty((len(left), *right.shape[1:]), left.dtype)
    x[0], solve_again = factorised(left[0], right[0])
    with np.errstate(all="ignore"):
        for degree, rows in graded.components(space.algebra):
            known = graded.add_cross_terms(space.algebra, degree, left[rows] @ x[0], left, x)
            x[rows] = solve_again(right[rows] - known if len(right) > 1 else -known)
    return wrap_if(space, x)


@handles("linalg.inv")
def inv(a: Number) -> Any:
    check_square(a)
    return solve(a, np.eye(a.shape[-1], dtype=int))


@handles("linalg.matrix_power")
def _matrix_power(a: Number, n: int) -> Any:
    check_square(a)
    n = operator.index(n)
    if n < 0:
        return _matrix_power(inv(a), -n)
    if n <= 1:
        return a if n else np.full_like(a, np.eye(a.shape[-1], dtype=int))
    half = _matrix_power(matmul(a, a), n // 2)
    return matmul(half, a) if n % 2 else half


def require_floats(a: Number, name: str) -> None:
    check_square(a)
    if a._stored.dtype.kind == "O":
        raise TypeError(f"{name} takes its values from LAPACK; convert with x.astype(float)")
