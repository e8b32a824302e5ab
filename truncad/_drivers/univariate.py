"""Derivatives along one direction."""

# mypy: disable-error-code="overload-overlap"
from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .._limits import checked_order
from .._number import Number, core
from .._number.access import scalar_type_of
from .._number.containers import check_labels, labels_of
from .._number.scalars import FLOAT
from .._number.space import Space, user_space
from .dependence import mend
from .interop import is_foreign, map_elementwise
from .perturbation import (
    ReadoutFor,
    check_callable,
    checked_args,
    perturbation,
    read_result,
    seeded,
    standard_for,
    unperturbed,
)
from .point_drivers import Call, Drivers, point_driver
from .trees import answered
from .verification import checked_call

if TYPE_CHECKING:
    from .inputs import DaskCollection, Mixed, Numbers, Plain, Point
    from .scheme import Scheme

DEFAULT_SEED = np.array([0, 1])
at_point = core.at_point


def variable(x: Point, order: SupportsIndex) -> Number:
    """Return the Number x + ε, to compute with directly.

    Parameters
    ----------
    x : array_like
        The point, or an array of points. Fractions stay exact, and mpmath numbers keep their
        precision.
    order : int
        The highest power of ε that is kept.

    Returns
    -------
    Number
        Of the shape of x, in ``Algebra.truncated(order)``.

    See Also
    --------
    variables : For several variables.
    derivatives : Makes the Number, calls f and reads the result.

    Notes
    -----
    All Numbers made here share one ε. Outside a driver, nothing checks results against floats.

    Examples
    --------
    >>> x = ta.variable(2.0, 3)
    >>> x**3
    Number([ 8., 12.,  6.,  1.])
    >>> (x**3).derivatives()
    array([ 8., 12., 12.,  6.])
    """
    algebra = GradedAlgebra.truncated(order)
    return seeded(user_space(algebra), unperturbed(x), DEFAULT_SEED[: algebra.dimension])


@overload
def derivatives(
    f: Callable[..., Any],
    x: Numbers,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
    seed: Scheme | Point | None = None,
) -> Number: ...
@overload
def derivatives(
    f: Callable[..., Any],
    x: DaskCollection,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
    seed: Scheme | Point | None = None,
) -> Any: ...
@overload
def derivatives(
    f: Callable[..., Any],
    x: Plain,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
    seed: Scheme | Point | None = None,
) -> NDArray[Any]: ...
@overload
def derivatives(
    f: Callable[..., Any],
    x: Mixed,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
    seed: Scheme | Point | None = None,
) -> Any: ...
def derivatives(
    f: Callable[..., Any],
    x: Point,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
    seed: Scheme | Point | None = None,
) -> Any:
    """Return the derivatives 0 to ``order`` of ``t ↦ f(x + t·direction, *args)`` at t = 0.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)`` with a Number for x. A list, tuple or object array that it returns
        is stacked, with its entries broadcast.
    x : array_like or Number
        The point, or an array of points.
    order : int
        The highest order, up to 170 in float64 with the default seed.
    args : tuple, optional
        Further arguments of f, which are held constant.
    direction : array_like, optional
        It broadcasts with x. The default is ones, so an elementwise f gives each point's own
        derivatives.
    seed : sequence, Number or Scheme, optional
        A `Scheme`, or what that takes. The default is (1, 0, …, 0).

    Returns
    -------
    ndarray or Number
        The order comes first, then the shape of f's result. A constant f has zero derivatives of
        x's shape. Inside another driver call, a result that depends on that call's variable is a
        Number of it. A Dask array stays lazy, and an xarray DataArray keeps its labels.

    Raises
    ------
    TypeError
        If f would drop a derivative, or x is text, a masked or sparse array, or has units.

    See Also
    --------
    taylor : The same, divided by k!.
    partials : For several variables.
    compile : For many calls of an elementwise f.

    Notes
    -----
    Integers, booleans and floats of any width give float64, and complex numbers complex128;
    ``abs``, ``real`` and ``imag`` are then differentiated along a real step. Fractions stay exact
    until an irrational value or a float makes them float64. mpmath numbers run at the working
    precision. Only float64 runs on the compiled kernels.

    f is called once, unless there is a reason to doubt the result, as when f goes on after a
    refusal. It is then called on floats too, at the point and about 0.1% away, and a difference
    raises ``TypeError``. The Numbers that f gets cannot be pickled, or mixed into a later call.

    Examples
    --------
    >>> ta.derivatives(lambda x: x**3, 2.0, 3)
    array([ 8., 12., 12.,  6.])

    Each point of an array gets a column.

    >>> ta.derivatives(lambda x, a: a * x**2, [1.0, 2.0, 3.0], 1, args=(10,))
    array([[10., 40., 90.],
           [20., 40., 60.]])

    For an f that is not elementwise, these are derivatives along a direction.

    >>> ta.derivatives(np.prod, [2.0, 3.0], 2, direction=[1, -1])
    array([ 6.,  1., -2.])
    """
    rows = at_point(DERIVATIVES, f, x, order, args, direction) if seed is None else None
    return _mapped(f, order, seed, True, x, direction, args) if rows is None else rows


@overload
def taylor(
    f: Callable[..., Any],
    x: Numbers,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
) -> Number: ...
@overload
def taylor(
    f: Callable[..., Any],
    x: DaskCollection,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
) -> Any: ...
@overload
def taylor(
    f: Callable[..., Any],
    x: Plain,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
) -> NDArray[Any]: ...
@overload
def taylor(
    f: Callable[..., Any],
    x: Mixed,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
) -> Any: ...
def taylor(
    f: Callable[..., Any],
    x: Point,
    order: SupportsIndex,
    *,
    args: tuple[Any, ...] = (),
    direction: Point | None = None,
) -> Any:
    """Return the Taylor coefficients 0 to ``order`` of ``t ↦ f(x + t·direction, *args)``.

    Entry k is that of `derivatives` divided by k!, so this reaches orders at which k! overflows.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)`` with a Number for x. A list, tuple or object array that it returns
        is stacked, with its entries broadcast.
    x : array_like or Number
        The point, or an array of points.
    order : int
        The highest order, up to 10,000.
    args : tuple, optional
        Further arguments of f, which are held constant.
    direction : array_like, optional
        It broadcasts with x. The default is ones, so an elementwise f gives each point's own
        derivatives.

    Returns
    -------
    ndarray or Number
        The order comes first, then the shape of f's result. The type is as for `derivatives`.

    Examples
    --------
    >>> ta.taylor(lambda x: 1 / (1 - x - x**2), 0.0, 7)
    array([ 1.,  1.,  2.,  3.,  5.,  8., 13., 21.])
    """
    rows = at_point(COEFFICIENTS, f, x, order, args, direction)
    return _mapped(f, order, None, False, x, direction, args) if rows is None else rows


def _mapped(
    f: Callable[..., Any],
    order: SupportsIndex,
    seed: object,
    scaled: bool,
    x: object,
    direction: object,
    args: object,
) -> Any:
    check_callable(f)
    order, args = checked_order(order), checked_args(args)
    if is_foreign(x, direction, *args):
        return map_elementwise(partial(_along, f, order, seed, scaled), (x, direction), args)
    return _along(f, order, seed, scaled, x, direction, *args)


def _along(
    f: Callable[..., Any],
    order: int,
    seed: object,
    scaled: bool,
    x: object,
    direction: object,
    *args: object,
) -> Any:
    algebra, rows = GradedAlgebra.truncated(order), DEFAULT_SEED[: order + 1]
    readout = standard_for(algebra) if scaled else None
    if seed is not None:
        from .scheme import scheme_of, seeding_of

        algebra, rows, readout = seeding_of(scheme_of(seed, order))
    if direction is not None:
        check_labels(labels_of([x, direction]))

    seed_in = partial(seeded, x=x, seed=rows, direction=direction)
    with perturbation(algebra) as space:
        point = seed_in(space)
        if readout and scalar_type_of(point).kind != "O":
            readout(scalar_type_of(point)).check_range()
        marked = seed_in if direction is not None and seed is None else None
        answer = partial(_answer, space, point, readout, marked, args)
        return answered(answer, checked_call(f, [point], [x], args), f)


def _answer(
    space: Space,
    point: Number,
    readout: ReadoutFor | None,
    seed_in: Callable[[Space], Number] | None,
    args: tuple[Any, ...],
    result: object,
    f: Callable[..., Any],
) -> Any:
    """``seed_in`` seeds the point again, if it has a direction, whose zeros mark constants."""
    own = read_result(result, space, [point], readout, point.shape)
    if seed_in and space.algebra.top:
        reader = readout(FLOAT) if readout else None
        mend(own, lambda y: f(y, *args), space.algebra, lambda s: [seed_in(s)], reader)
    return own


def _finish(readout: ReadoutFor | None, call: Call) -> Any:
    (point,), (x,), direction = call.lifted, call.given, call.direction
    seed_in = partial(seeded, x=x, seed=DEFAULT_SEED, direction=direction)
    marked = None if direction is None else seed_in
    return call.answered(partial(_answer, call.space, point, readout, marked, call.args))


def _driver(scaled: bool, order: int) -> Any:
    algebra = GradedAlgebra.truncated(order)
    finish = partial(_finish, standard_for(algebra) if scaled else None)
    return point_driver(algebra, finish, scaled=scaled)


DERIVATIVES, COEFFICIENTS = Drivers(partial(_driver, True)), Drivers(partial(_driver, False))
