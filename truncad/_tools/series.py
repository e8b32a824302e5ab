"""Numbers as power series: evaluation, composition and reversion."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._algebra import multi_index
from .._number import Number
from .._number.access import algebra_of, like, rows_of, space_of
from .._number.apply import apply
from .._number.operands import as_number, common_shape, operand, stack, wrap, wrap_if
from .._number.polynomial import evaluate, own_variables, variable_count
from .._number.scalars import unify, zeros_like
from .._number.space import USER, split
from .._number.substitution import is_ordinary, substituted
from .._rules import CHAIN
from .reversion import inverse_map_rows, inverse_series

if TYPE_CHECKING:
    from .._drivers.inputs import Mixed, Numbers, Point


def compose(outer: Number, inner: Numbers | Mixed) -> Number:
    """Return g(inner), from the series of g about the value of ``inner``.

    Parameters
    ----------
    outer : Number
        The series of g, computed from `variable` or `variables`, to at least the order of
        ``inner``.
    inner : Number or sequence of Number
        In any algebra. For a g of several variables, one Number for each, in a sequence or
        along the first axis. Each broadcasts with ``outer``, so an ``outer`` of shape (m,) is a
        map with m components.

    Returns
    -------
    Number
        In the algebra of ``inner``.

    See Also
    --------
    revert : The series of the inverse function.

    Examples
    --------
    The series of 1 / (1 − u) at u = t + t²:

    >>> t = ta.variable(0.0, 5)
    >>> ta.compose(1 / (1 - t), t + t**2)
    Number([1., 1., 2., 3., 5., 8.])

    A map of the plane, applied twice:

    >>> x, y = ta.variables([0.0, 0.0], 2)
    >>> shear = np.stack([x + y**2, y])
    >>> ta.compose(shear, shear)[0]
    Number([0., 1., 0., 0., 0., 2.], Algebra.multivariate(2, 2))
    """
    outer = as_number(outer, "the outer series")
    if len(space_of(outer).levels) > 1:
        return _composed_with_parameters(outer, inner)
    count = variable_count(outer)
    stacked = _one_for_each(inner, count, outer)
    order = algebra_of(stacked).top
    _check_order(outer, order)
    if count > 1:
        return _composed_in_several(outer, stacked)
    # As `Term.substituted_into`, for coefficients that are arrays.
    result: Number = apply(CHAIN, stacked[0], 0, rows_of(outer)[order, ...])
    for k in range(order, 0, -1):
        result = apply(CHAIN, stacked[0], result * k, rows_of(outer)[k - 1, ...])
    return result


def _check_order(outer: Number, order: int) -> None:
    if (known := multi_index.complete_order(space_of(outer).levels[0].algebra)) < order:
        raise ValueError(
            f"the inner series has order {order}, but the outer one is known only to order "
            f"{known}; expand it further"
        )


def _composed_with_parameters(outer: Number, inner: Any) -> Number:
    """The coefficients of ``outer`` carry the derivatives of driver calls."""
    stacked = _one_for_each(inner, own_variables(outer), outer)
    level = space_of(stacked).levels[0]
    start = _constant_term(stacked) if level.tag == USER else stacked
    if isinstance(start, Number) and (not is_ordinary(space_of(start)) or _moves(start)):
        raise ValueError(
            "the outer series and the value of the inner one both carry the derivatives of an "
            "enclosing call, and the outer one's point may or may not move with it; write "
            "outer.evaluate(inner - point)"
        )
    _check_order(outer, level.algebra.top if level.tag == USER else 0)
    result: Number = evaluate(outer, list(stacked - start))
    return result


def _moves(x: Number) -> bool:
    return bool((abs(rows_of(x)[1:]) > 0).any())


def _constant_term(series: Number) -> Any:
    """With the derivatives of the enclosing calls."""
    rows, rest = split(rows_of(series), space_of(series), space_of(series).levels[0])
    return wrap_if(rest, rows[0])


def _one_for_each(inner: Any, count: int, outer: Number) -> Number:
    """The inner series, along a first axis."""
    if not isinstance(inner, (list, tuple)) and (count == 1 or not np.iterable(inner)):
        inner = [inner]
    parts: Any = inner if isinstance(inner, Number) else list(inner)
    if len(parts) != count:
        raise ValueError(
            f"{space_of(outer).levels[0].algebra} needs {count} inner series, not {len(parts)}"
        )
    stacked: Number = as_number(inner if parts is inner else stack(parts), "the inner series")
    return stacked


def _composed_in_several(outer: Number, inner: Number) -> Number:
    if not is_ordinary(space_of(inner)):
        result: Number = evaluate(outer, list(inner - inner.component(0)))
        return result
    common_shape([outer.shape, inner.shape[1:]])
    coefficients, data = unify([rows_of(outer), rows_of(inner)])
    algebra, steps = algebra_of(inner), list(data.swapaxes(0, 1))
    rows = substituted(algebra_of(outer), coefficients, algebra, steps, algebra.top)
    if rows.dtype == object:
        return like(inner, unify([rows])[0])
    if not (is_finite := np.isfinite(data[0])).all():
        np.copyto(rows, np.nan, where=~is_finite.all(axis=0))
    return like(inner, rows)


def revert(series: Numbers, point: Point = 0) -> Number:
    """Return the series of the inverse function about the value of ``series``.

    Parameters
    ----------
    series : Number or sequence of Number
        A series in one variable, or an array of them. Or a map: n series in n variables of one
        total order, in a sequence or along the first axis. Further axes hold separate maps.
    point : array_like, optional
        Where ``series`` was expanded, which a series does not hold. It is the result's value.
        For a map, its first axis goes with the variables.

    Returns
    -------
    Number
        In the algebra of ``series``.

    Raises
    ------
    ValueError
        If the first derivative is 0, or a map's Jacobian is singular to working precision.

    See Also
    --------
    compose : Substitutes one series into another.

    Examples
    --------
    >>> t = ta.variable(0.0, 5)
    >>> ta.revert(t - t**2)
    Number([ 0.,  1.,  1.,  2.,  5., 14.])
    >>> x, y = ta.variables([0.0, 0.0], 2)
    >>> ta.revert([x + y**2, 2 * y])[0]
    Number([ 0.  ,  1.  ,  0.  ,  0.  ,  0.  , -0.25], Algebra.multivariate(2, 2))
    """
    given: Number = as_number(series, "the series")
    if len(space_of(given).levels) > 1:
        inverse = _reverted_with_parameters(given)
        return _about(inverse, point) if own_variables(given) > 1 else inverse + operand(point)
    if variable_count(given) > 1:
        return _about(like(given, inverse_map_rows(algebra_of(given), rows_of(given))), point)
    result: Number = inverse_series(given) + operand(point)
    return result


def _reverted_with_parameters(series: Number) -> Number:
    """From the inverse at the parameters' values, each pass doubles the degree known in them.

    If f(g(y)) = y + e, then g(y − e) inverts f up to the square of e.
    """
    count, space = own_variables(series), space_of(series)
    level = space.levels[0]
    values = split(rows_of(series), space, level)[0][:, 0]
    inverse = revert(wrap(level, values))
    identity = zeros_like(values, values.shape)
    for i in range(count if level.algebra.top else 0):
        identity[(1 + i, i) if count > 1 else 1] += 1
    change = series - _constant_term(series)
    for _ in range((space.algebra.top - level.algebra.top).bit_length()):
        image = evaluate(change, list(inverse) if count > 1 else [inverse])
        steps = 2 * wrap(level, identity) - image
        inverse = evaluate(inverse, list(steps) if count > 1 else [steps])
    return inverse


def _about(offsets: Number, point: Point) -> Number:
    """Add a point whose first axis goes with that of a map."""
    values: Any = point if isinstance(point, (list, tuple)) else operand(point)
    if getattr(values, "ndim", 1) == 0:
        result: Number = offsets + values
    elif len(values) == len(offsets):
        result = stack([offset + value for offset, value in zip(offsets, values)])
    else:
        raise ValueError(
            f"the point needs {len(offsets)} entries, one per variable, not {len(values)}"
        )
    return result
