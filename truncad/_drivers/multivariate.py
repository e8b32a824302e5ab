"""Partial derivatives in several variables."""

# mypy: disable-error-code="overload-overlap"
from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .._number import Number, core
from .._number.operands import operand
from .._number.partials import Partials
from .._number.scalars import FLOAT, unify
from .._number.space import user_space
from .few_variables import GRADIENTS, HESSIANS, JACOBIANS, PARTIALS
from .interop import is_foreign, map_partials
from .one_pass import in_one_pass, read_partials, shaped
from .perturbation import (
    check_callable,
    checked_args,
    perturbation,
    seeded_entries,
    unperturbed,
)
from .trees import answered, mapped
from .verification import checked_call

if TYPE_CHECKING:
    from .inputs import Mixed, Numbers, Orders, Plain, Point, Real

# By order, the variables from which a graph repays its upkeep.
LEAST_FOR_A_GRAPH = {1: 16, 2: 9}


def variables(point: Iterable[Point], order: Orders) -> tuple[Number, ...]:
    """Return the Numbers xᵢ + εᵢ, to compute with directly.

    Parameters
    ----------
    point : sequence of array_like
        One entry for each variable. The entries broadcast.
    order : int or sequence of int
        The highest total order, or the highest order in each variable.

    Returns
    -------
    tuple of Number
        One for each variable, in ``Algebra.multivariate(len(point), order)``.

    See Also
    --------
    partials : Makes the Numbers, calls f and reads the result.

    Examples
    --------
    >>> x, y = ta.variables((2.0, 3.0), 2)
    >>> print((x**2 * y).derivatives()[1, 1])
    4.0
    """
    entries = [unperturbed(x) for x in _entries(point)]
    return seeded_entries(user_space(GradedAlgebra.multivariate(len(entries), order)), entries)


def partials(
    f: Callable[..., Any], point: Iterable[Point], order: Orders, *, args: tuple[Any, ...] = ()
) -> Partials:
    """Return the partial derivatives of ``f(*point, *args)``, by multi-index.

    Parameters
    ----------
    f : callable
        Called with one Number for each variable, then ``args``. A list, tuple or object array that
        it returns is stacked, with its entries broadcast.
    point : sequence of array_like
        One entry for each variable, of any kind that `derivatives` takes. The entries broadcast.
    order : int or sequence of int
        The highest total order, or the highest order in each variable. The latter costs less than
        the total order that holds it.
    args : tuple, optional
        Further arguments of f, which are held constant.

    Returns
    -------
    Partials
        A read-only mapping, in order of total degree. Each entry has the shape of f's result.

    See Also
    --------
    gradient, jacobian, hessian : For a function of one vector.

    Examples
    --------
    >>> p = ta.partials(lambda x, y: x**3 * np.exp(2 * y), (1.0, 0.0), 3)
    >>> print(p[2, 1])
    12.0
    >>> p.tensor(2)
    array([[6., 6.],
           [6., 4.]])
    """
    found: Partials | None = core.partials_at(PARTIALS, f, point, order, args)
    if found is not None:
        return found
    check_callable(f)
    entries, args = _entries(point), checked_args(args)
    algebra = GradedAlgebra.multivariate(len(entries), order)
    rows = partial(partial_rows, f, algebra, len(entries))
    if is_foreign(*entries, *args):
        return map_partials(rows, algebra, entries, args)
    return mapped(partial(Partials, algebra), rows(*entries, *args))


def partial_rows(f: Callable[..., Any], algebra: GradedAlgebra, count: int, *arguments: Any) -> Any:
    entries, args = arguments[:count], arguments[count:]
    with perturbation(algebra) as space:
        point = seeded_entries(space, entries)
        answer = partial(read_partials, space, point, entries, args)
        return answered(answer, checked_call(f, point, entries, args), f)


def _entries(point: Any) -> list[Any]:
    if isinstance(point, (str, bytes, dict, set)) or not np.iterable(point):
        raise TypeError(
            f"point must be a sequence with one entry per variable, such as (x, y), not {point!r}"
        )
    return list(point)


@overload
def gradient(f: Callable[..., Any], x: Numbers, *, args: tuple[Any, ...] = ()) -> Number: ...
@overload
def gradient(f: Callable[..., Any], x: Real, *, args: tuple[Any, ...] = ()) -> float: ...
@overload
def gradient(f: Callable[..., Any], x: Plain, *, args: tuple[Any, ...] = ()) -> NDArray[Any]: ...
@overload
def gradient(f: Callable[..., Any], x: Mixed, *, args: tuple[Any, ...] = ()) -> Any: ...
def gradient(f: Callable[..., Any], x: Point, *, args: tuple[Any, ...] = ()) -> Any:
    """Return the gradient of a scalar function of an array.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)`` with an array Number for x. It returns one number.
    x : array_like or Number
        The point, of any shape. Each element is a variable.
    args : tuple, optional
        Further arguments of f, which are held constant.

    Returns
    -------
    ndarray or Number
        Of the shape of x, as ``scipy.optimize`` takes it.
        Inside another driver call, a result that depends on that call's variable is a Number of it.

    Examples
    --------
    >>> ta.gradient(lambda v: v @ v, [1.0, 2.0, 3.0])
    array([2., 4., 6.])
    """
    found = core.tensor_at(GRADIENTS, f, x, args, True)
    return _vector_derivative(f, x, args, 1, is_scalar=True) if found is None else found


@overload
def jacobian(
    f: Callable[..., Any], x: Numbers, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> Number: ...
@overload
def jacobian(
    f: Callable[..., Any], x: Real, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> Any: ...
@overload
def jacobian(
    f: Callable[..., Any], x: Plain, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> NDArray[Any]: ...
@overload
def jacobian(
    f: Callable[..., Any], x: Mixed, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> Any: ...
@overload
def jacobian(
    f: Callable[..., Any], x: Point, *, args: tuple[Any, ...] = (), sparse: bool
) -> Any: ...
def jacobian(
    f: Callable[..., Any], x: Point, *, args: tuple[Any, ...] = (), sparse: bool = False
) -> Any:
    """Return the first derivatives of a function of an array.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)`` with an array Number for x. A list or tuple of results is stacked.
    x : array_like or Number
        The point, of any shape. Each element is a variable.
    args : tuple, optional
        Further arguments of f, which are held constant.
    sparse : bool, default False
        Return a ``scipy.sparse.csr_array``, with a row for each element of f's result, and a column
        for each of x. The dense array is not formed, and zeros are not stored.

    Returns
    -------
    ndarray, Number or csr_array
        The shape of f's result, then that of x.
        Inside another driver call, a result that depends on that call's variable is a Number of it.

    Examples
    --------
    >>> ta.jacobian(lambda v: [v[0] * v[1], v[0] + v[1], v[1]], [2.0, 3.0])
    array([[3., 2.],
           [1., 1.],
           [0., 1.]])
    """
    found = None if sparse else core.tensor_at(JACOBIANS, f, x, args, False)
    return _vector_derivative(f, x, args, 1, sparse=sparse) if found is None else found


@overload
def hessian(
    f: Callable[..., Any], x: Numbers, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> Number: ...
@overload
def hessian(
    f: Callable[..., Any], x: Real, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> Any: ...
@overload
def hessian(
    f: Callable[..., Any], x: Plain, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> NDArray[Any]: ...
@overload
def hessian(
    f: Callable[..., Any], x: Mixed, *, args: tuple[Any, ...] = (), sparse: Literal[False] = False
) -> Any: ...
@overload
def hessian(
    f: Callable[..., Any], x: Point, *, args: tuple[Any, ...] = (), sparse: bool
) -> Any: ...
def hessian(
    f: Callable[..., Any], x: Point, *, args: tuple[Any, ...] = (), sparse: bool = False
) -> Any:
    """Return the second derivatives of a function of an array.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)`` with an array Number for x. A list or tuple of results is stacked.
    x : array_like or Number
        The point, of any shape. Each element is a variable.
    args : tuple, optional
        Further arguments of f, which are held constant.
    sparse : bool, default False
        Return a ``scipy.sparse.csr_array``, with a row and a column for each element of x. f must
        then return one number. The dense array is not formed, and zeros are not stored.

    Returns
    -------
    ndarray, Number or csr_array
        The shape of f's result, then that of x twice.
        Inside another driver call, a result that depends on that call's variable is a Number of it.

    Examples
    --------
    >>> ta.hessian(lambda v: v[0] ** 2 * v[1], [2.0, 3.0])
    array([[6., 4.],
           [4., 0.]])
    >>> ta.hessian(lambda v: np.sum(np.diff(v) ** 2), np.zeros(10_000), sparse=True).nnz
    29998
    """
    found = None if sparse else core.tensor_at(HESSIANS, f, x, args, False)
    return _vector_derivative(f, x, args, 2, sparse=sparse) if found is None else found


def _vector_derivative(
    f: Callable[..., Any],
    x: Any,
    args: Any,
    order: int,
    *,
    is_scalar: bool = False,
    sparse: bool = False,
) -> Any:
    check_callable(f)
    given, x, args = x, operand(x), checked_args(args)
    is_many = x.size >= LEAST_FOR_A_GRAPH[order] and not isinstance(x, Number)
    if is_many and x.dtype != FLOAT:
        (x,) = unify([x])
        is_many = x.dtype.kind != "O"

    def finish(tensor: Any) -> Any:
        if not sparse:
            return shaped(tensor, x.shape, order, is_scalar=is_scalar)
        return tensor if hasattr(tensor, "tocsr") else _many_variables().as_sparse(tensor, order)

    if is_many:
        return _many_variables().ManyVariables(x, given, args, order, finish, sparse).run(f)
    return in_one_pass(f, x, given, args, order, finish)


@cache
def _many_variables() -> Any:
    from . import many_variables  # few variables need none of it

    return many_variables
