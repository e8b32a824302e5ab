"""Matrix functions and triangular systems under SciPy's names. They do not need SciPy.

Each takes plain arrays, Numbers, and the arrays of `compile`, with any leading axes. The matrix
functions are right at repeated and at close eigenvalues, where those of ``eigh`` are not.

Examples
--------
>>> ta.derivatives(lambda t: ta.linalg.logm(np.eye(2) + t * np.ones((2, 2)))[0, 1], 0.0, 3)
array([ 0.,  1., -2.,  8.])
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from ._drivers.inputs import Mixed, Numbers, Plain
from ._number import Number
from ._number.containers import meet
from ._number.doubts import noted
from ._number.operands import operand
from ._number.orders import bare
from ._number.protocols.linalg import check_square, solve
from ._number.protocols.matrices import adjoint, as_given, inexact
from ._number.recorded import holds_recorded
from ._tools.matrices import general
from ._tools.matrices.spectral import hermitian_function

__all__ = ["cho_factor", "cho_solve", "expm", "funmh", "logm", "solve_triangular", "sqrtm"]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Transposition = Literal[0, 1, 2, "N", "T", "C"]
_TRANSPOSITIONS = {0: "N", 1: "T", 2: "C", "N": "N", "T": "T", "C": "C"}


def _public(function: _Function) -> _Function:
    """Meet containers and note refusals, as NumPy's functions on Numbers do."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        operands = (*arguments, *options.values())
        meet(operands)
        try:
            return function(*arguments, **options)
        except TypeError as error:
            noted(error, *operands)
            raise

    return call  # type: ignore[return-value]


def _square(given: object, name: str) -> Any:
    a = inexact(given, name)
    a = a.reshape(1, 1) if a.size == 1 and a.ndim < 2 else a
    check_square(a)
    return a


def _matrix_function(name: str, of_floats: Callable[[Any], Any], given: object) -> Any:
    a = _square(given, name)
    if not holds_recorded(a):
        return general.on_stack(of_floats, a)
    from ._tools.matrices.recorded import recorded_function  # it needs all of `compile`

    return as_given(recorded_function(name, a), given)


def _check_finite(*operands: Any) -> None:
    for x in operands:
        if not holds_recorded(x) and bare(x).dtype.kind != "O" and not np.isfinite(bare(x)).all():
            raise ValueError("an array holds inf or NaN; pass check_finite=False to go on")


@overload
def expm(A: Numbers) -> Number: ...  # type: ignore[overload-overlap]
@overload
def expm(A: Plain) -> NDArray[Any]: ...
@overload
def expm(A: Mixed) -> Any: ...
@_public
def expm(A: object) -> Any:
    """Return the exponential of a matrix.

    Parameters
    ----------
    A : (..., n, n) array_like or Number
        Square matrices, real or complex.

    Returns
    -------
    (..., n, n) ndarray or Number
        The exponential of each.

    Examples
    --------
    >>> turn = np.array([[0.0, -1.0], [1.0, 0.0]])
    >>> ta.derivatives(lambda t: ta.linalg.expm(t * turn)[1, 0], 0.0, 3)  # of sin t
    array([ 0.,  1.,  0., -1.])
    """
    return _matrix_function("expm", general.exponential, A)


@overload
def logm(A: Numbers) -> Number: ...  # type: ignore[overload-overlap]
@overload
def logm(A: Plain) -> NDArray[Any]: ...
@overload
def logm(A: Mixed) -> Any: ...
@_public
def logm(A: object) -> Any:
    """Return the principal logarithm of a matrix.

    Parameters
    ----------
    A : (..., n, n) array_like or Number
        Square matrices, real or complex.

    Returns
    -------
    (..., n, n) ndarray or Number
        The logarithm of each, and NaN for a singular one. A negative eigenvalue makes it
        complex, or NaN under `compile`.

    Examples
    --------
    >>> def hencky(F):
    ...     return np.sum(ta.linalg.logm(F.T @ F) ** 2) / 4
    >>> ta.hessian(hencky, np.eye(2))[0, 1]
    array([[0., 1.],
           [1., 0.]])
    """
    return _matrix_function("logm", general.logarithm, A)


@overload
def sqrtm(A: Numbers) -> Number: ...  # type: ignore[overload-overlap]
@overload
def sqrtm(A: Plain) -> NDArray[Any]: ...
@overload
def sqrtm(A: Mixed) -> Any: ...
@_public
def sqrtm(A: object) -> Any:
    """Return the principal square root of a matrix.

    Parameters
    ----------
    A : (..., n, n) array_like or Number
        Square matrices, real or complex.

    Returns
    -------
    (..., n, n) ndarray or Number
        The root of each. A negative eigenvalue makes it complex, or NaN under `compile`.
        That of a singular matrix has no derivatives.

    Examples
    --------
    >>> ta.linalg.sqrtm([[4.0, 5.0], [0.0, 9.0]])
    array([[2., 1.],
           [0., 3.]])
    """
    return _matrix_function("sqrtm", general.square_root, A)


@overload
def funmh(A: Numbers, f: Callable[[Any], Any]) -> Number: ...  # type: ignore[overload-overlap]
@overload
def funmh(A: Plain, f: Callable[[Any], Any]) -> NDArray[Any]: ...
@overload
def funmh(A: Mixed, f: Callable[[Any], Any]) -> Any: ...
@_public
def funmh(A: object, f: Callable[[Any], Any]) -> Any:
    """Apply a function to the eigenvalues of a symmetric or Hermitian matrix.

    Parameters
    ----------
    A : (..., n, n) array_like or Number
        Square matrices. The Hermitian part (A + Aᴴ) / 2 is used, so gradients are symmetric.
    f : callable
        An elementwise function of real numbers, written for Numbers. It is called several times,
        also between the eigenvalues, on arrays whose leading axes are those of A. It may have
        kinks, and may close over Numbers or arguments of `compile`.

    Returns
    -------
    (..., n, n) ndarray or Number
        V diag(f(w)) Vᴴ, for the eigenvalues w and the eigenvectors V of each matrix.

    Examples
    --------
    >>> def ogden(F, alpha=3.0):
    ...     return np.trace(ta.linalg.funmh(F.T @ F, lambda c: c ** (alpha / 2) - 1)) / alpha
    >>> ta.gradient(ogden, np.eye(2))
    array([[1., 0.],
           [0., 1.]])
    """
    if not callable(f):
        raise TypeError(f"f must be a function such as np.log, not {type(f).__name__}")
    a = _square(A, "funmh")
    return as_given(hermitian_function(a / 2 + adjoint(a) / 2, f, "funmh"), A)


@overload
def solve_triangular(  # type: ignore[overload-overlap]
    a: Numbers,
    b: Plain | Mixed,
    trans: _Transposition = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> Number: ...
@overload
def solve_triangular(  # type: ignore[overload-overlap]
    a: Plain | Mixed,
    b: Numbers,
    trans: _Transposition = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> Number: ...
@overload
def solve_triangular(
    a: Plain | Mixed,
    b: Plain | Mixed,
    trans: _Transposition = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> NDArray[Any]: ...
@_public
def solve_triangular(
    a: object,
    b: object,
    trans: _Transposition = 0,
    lower: bool = False,
    unit_diagonal: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> Any:
    """Solve a x = b for a triangular matrix a.

    Parameters
    ----------
    a : (..., n, n) array_like or Number
        Matrices, of which one triangle is read.
    b : (n,) or (..., n, k) array_like or Number
        The right-hand sides.
    trans : {0, 1, 2, "N", "T", "C"}, default 0
        Whether to solve with a, its transpose or its conjugate transpose.
    lower : bool, default False
        Whether the lower triangle is read, or the upper.
    unit_diagonal : bool, default False
        Whether to take the diagonal for 1.
    overwrite_b : bool, default False
        Has no effect: b is never written to.
    check_finite : bool, default True
        Whether inf or NaN raises ValueError. Under `compile` it never does.

    Returns
    -------
    ndarray or Number
        The solution, shaped like b.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the diagonal holds a zero.

    Examples
    --------
    >>> ta.linalg.solve_triangular([[2.0, 1.0], [0.0, 4.0]], [4.0, 8.0])
    array([1., 2.])
    """
    if trans not in _TRANSPOSITIONS:
        raise ValueError(f"trans must be 0, 1, 2, 'N', 'T' or 'C', not {trans!r}")
    matrix, right = operand(a), operand(b)
    check_square(matrix)
    if check_finite:
        _check_finite(matrix, right)
    if _TRANSPOSITIONS[trans] != "N":
        matrix = adjoint(matrix) if _TRANSPOSITIONS[trans] == "C" else matrix.swapaxes(-1, -2)
        lower = not lower
    # Elimination exchanges no rows of an upper triangle, so a lower one is turned into that.
    order = slice(None, None, -1 if lower else 1)
    matrix = np.triu(matrix[..., order, order], int(bool(unit_diagonal)))
    if unit_diagonal:
        matrix = matrix + np.eye(matrix.shape[-1], dtype=int)
    rows = (..., order, slice(None)) if right.ndim > 1 else (..., order)[: 1 + right.ndim]
    return solve(matrix, right[rows])[rows].copy()


@overload
def cho_factor(  # type: ignore[overload-overlap]
    a: Numbers, lower: bool = False, overwrite_a: bool = False, check_finite: bool = True
) -> tuple[Number, bool]: ...
@overload
def cho_factor(
    a: Plain | Mixed, lower: bool = False, overwrite_a: bool = False, check_finite: bool = True
) -> tuple[NDArray[Any], bool]: ...
@_public
def cho_factor(
    a: object, lower: bool = False, overwrite_a: bool = False, check_finite: bool = True
) -> tuple[Any, bool]:
    """Return the Cholesky factor of a positive definite matrix, for `cho_solve`.

    Parameters
    ----------
    a : (..., n, n) array_like or Number
        Symmetric or Hermitian matrices, of which one triangle is read.
    lower : bool, default False
        Whether the lower triangle is read and holds the factor, or the upper.
    overwrite_a : bool, default False
        Has no effect: a is never written to.
    check_finite : bool, default True
        Whether inf or NaN raises ValueError. Under `compile` it never does.

    Returns
    -------
    c : (..., n, n) ndarray or Number
        The factor in one triangle, and the entries of a in the other.
    lower : bool
        As given.

    Raises
    ------
    numpy.linalg.LinAlgError
        If a matrix is not positive definite.

    Examples
    --------
    >>> ta.linalg.cho_factor([[4.0, 2.0], [2.0, 10.0]])
    (array([[2., 1.],
           [2., 3.]]), False)
    """
    matrix = _square(a, "cho_factor")
    if check_finite:
        _check_finite(matrix)
    own = matrix if lower else adjoint(matrix)
    both = np.where(np.tri(own.shape[-1], dtype=bool), np.linalg.cholesky(own), own)
    return as_given(both if lower else adjoint(both), a), lower


@overload
def cho_solve(  # type: ignore[overload-overlap]
    c_and_lower: tuple[Numbers, bool],
    b: Plain | Mixed,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> Number: ...
@overload
def cho_solve(  # type: ignore[overload-overlap]
    c_and_lower: tuple[Plain | Mixed, bool],
    b: Numbers,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> Number: ...
@overload
def cho_solve(
    c_and_lower: tuple[Plain | Mixed, bool],
    b: Plain | Mixed,
    overwrite_b: bool = False,
    check_finite: bool = True,
) -> NDArray[Any]: ...
@_public
def cho_solve(
    c_and_lower: tuple[Any, bool], b: Any, overwrite_b: bool = False, check_finite: bool = True
) -> Any:
    """Solve a x = b, given the Cholesky factor of a.

    Parameters
    ----------
    c_and_lower : tuple
        What `cho_factor` returns.
    b : (n,) or (..., n, k) array_like or Number
        The right-hand sides.
    overwrite_b : bool, default False
        Has no effect: b is never written to.
    check_finite : bool, default True
        Whether inf or NaN raises ValueError. Under `compile` it never does.

    Returns
    -------
    ndarray or Number
        The solution, shaped like b.

    Examples
    --------
    >>> ta.linalg.cho_solve(ta.linalg.cho_factor([[4.0, 2.0], [2.0, 10.0]]), [6.0, 12.0])
    array([1., 1.])
    """
    c, lower = c_and_lower
    lower = bool(np.all(lower))  # SciPy's cho_factor gives one for each matrix of a stack
    x = operand(b)
    is_vector = x.ndim == 1
    x = x[:, None] if is_vector else x
    for trans in ("N", "C") if lower else ("C", "N"):
        x = solve_triangular(c, x, trans, lower, check_finite=check_finite)
    return x[..., 0] if is_vector else x
