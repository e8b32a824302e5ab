"""`limit`: run f on germs, with more terms each time, until the result is known."""

# mypy: disable-error-code="overload-overlap"
from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from ..._algebra import GradedAlgebra
from ..._drivers.floats import offsets
from ..._drivers.interop import is_foreign, map_elementwise
from ..._drivers.perturbation import check_callable, checked_args, explain, read_result
from ..._drivers.trees import answered
from ..._drivers.univariate import taylor
from ..._limits import checked_order
from ..._number import Number
from ..._number.access import number_of, rows_of, space_of
from ..._number.doubts import refusal
from ..._number.operands import operand, value_of, wrap_if
from ..._number.readout import Readout, standard_readout
from ..._number.recorded import holds_recorded
from ..._number.scalars import each_of, unify, zeros_like
from .germs import Approach, NeedsMoreTerms
from .numbers import NOT_RECORDABLE, ApproachSpace, Nearby, germ_of
from .reading import coefficients
from .scales import EPSILON

if TYPE_CHECKING:
    from ..._drivers.inputs import Numbers, Plain, Point

# The last run of f keeps twice the order and so many terms more.
MOST_EXTRA_TERMS = 100


@overload
def limit(
    f: Callable[..., Any],
    x: Numbers,
    order: SupportsIndex,
    *,
    side: int = 1,
    args: tuple[Any, ...] = (),
) -> Number: ...
@overload
def limit(
    f: Callable[..., Any],
    x: Plain,
    order: SupportsIndex,
    *,
    side: int = 1,
    args: tuple[Any, ...] = (),
) -> NDArray[Any]: ...
@overload
def limit(
    f: Callable[..., Any],
    x: Point,
    order: SupportsIndex,
    *,
    side: int = 1,
    args: tuple[Any, ...] = (),
) -> Any: ...
def limit(
    f: Callable[..., Any],
    x: Point,
    order: SupportsIndex,
    *,
    side: int = 1,
    args: tuple[Any, ...] = (),
) -> Any:
    """Return what `derivatives` tends to as the point approaches x from one side.

    f runs on x + side·ε, where ε is positive and below every positive number. So 0/0 and poles
    cancel, and comparisons and kinks take the branch that holds next to x.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)``, up to three times, with more terms of the expansion each time.
    x : array_like or Number
        The point, or an array whose entries all move by side·ε. Fractions stay exact, and mpmath
        numbers keep their precision.
    order : int
        The highest order, up to 170 in float64.
    side : {1, -1}, default 1
        From above, or from below.
    args : tuple, optional
        Further arguments of f, which are held constant.

    Returns
    -------
    ndarray or Number
        As for `derivatives`. An entry that grows without bound is ±inf. One that has no limit, or
        is still unknown with 2·order + 100 terms, is NaN.

    Raises
    ------
    ValueError
        If f branches on something that has no sign next to x, such as sin(1/x).
    TypeError
        As `derivatives` does, and under `compile`.

    Notes
    -----
    A sum that cancels to within its own rounding is zero, so sin(x)/(x − π) has the limit −1 at
    ``np.pi``. Two expressions that agree in all those terms compare as equal.

    Each element of an array is expanded on its own, in Python. Use `derivatives` for the points
    that need no limit.

    Examples
    --------
    >>> ta.limit(lambda x: np.sin(x) / x, 0.0, 2)
    array([ 1.        ,  0.        , -0.33333333])
    >>> ta.limit(lambda x: np.sqrt(x * x), 0.0, 1, side=-1)
    array([ 0., -1.])
    >>> from fractions import Fraction
    >>> print(*ta.limit(lambda x: x / np.expm1(x), Fraction(0), 6))
    1 -1/2 1/6 0 -1/30 0 1/42
    """
    check_callable(f)
    order, args = checked_order(order), checked_args(args)
    if not isinstance(side, (int, float, np.number)) or side not in (1, -1):
        raise ValueError(f"side must be 1, for above, or -1, for below, not {side!r}")
    at = partial(_limit, f, order, 1 if side == 1 else -1)
    if is_foreign(x, *args):
        return map_elementwise(lambda x, _, *args: at(x, *args), (x, None), args)
    return at(x, *args)


def _limit(f: Callable[..., Any], order: int, side: int, x: Any, *args: Any) -> Any:
    x = operand(x)
    if holds_recorded([x, *args]):
        raise refusal(f"{NOT_RECORDABLE}. Nor does limit run within limit", x, *args)
    values = unify([value_of(x)])[0]
    if not np.all(abs(values) != np.inf):
        raise ValueError("x must be finite; for a limit at infinity, take that of f(1 / t) at 0")
    readout = standard_readout(GradedAlgebra.truncated(order))
    if values.dtype.kind != "O":
        readout.check_range()
    like = zeros_like(values, (1,)) if values.dtype.kind == "O" and values.size else np.zeros(1)
    for terms in (order + 4, 2 * order + 16):
        with suppress(NeedsMoreTerms):
            return _run(f, x, args, side, readout, Approach(terms, False, like))
    return _run(f, x, args, side, readout, Approach(2 * order + MOST_EXTRA_TERMS, True, like))


def _run(
    f: Callable[..., Any],
    x: Any,
    args: tuple[Any, ...],
    side: int,
    readout: Readout,
    approach: Approach,
) -> Any:
    def near(value: Any) -> Nearby:
        germ, step = germ_of(value, approach), approach.constant(side)
        if germ.special is None:  # a sum would count as one more rounding
            germ = germ.with_terms([*germ.terms, EPSILON], np.vstack([germ.rows, step.rows]))
            germ.reach = abs(value)
        return Nearby(germ)

    space, values = ApproachSpace.of(approach), unify([value_of(x)])[0]
    try:
        point = number_of(space, each_of(near, values)[None])
        if isinstance(x, Number):
            change = rows_of(x).copy()
            change[0] = change[0] * 0
            point = point + number_of(space_of(x), change)
        # NumPy checks the flags after a loop over objects, whose own steps may well overflow.
        with np.errstate(all="ignore"):
            result = f(point, *args)
            if approach.doubt or space.doubt:  # nearby, the drivers' own check can settle it
                taylor(f, values + side * offsets(values), 1, args=args)
            return answered(lambda y, _: _read(y, space, point, side, readout), result, f)
    except Exception as error:
        explain(error)
        raise
    finally:
        space.close()


def _read(result: Any, space: ApproachSpace, point: Number, side: int, readout: Readout) -> Any:
    own, approach = read_result(result, space, [point], None, point.shape)[0, ...], space.approach
    outer = space_of(own) if isinstance(own, Number) else None
    elements = rows_of(own) if outer else own[None]
    limits = np.empty((len(readout.factors), *elements.shape), object)
    for index in np.ndindex(elements.shape):
        column, is_known = coefficients(germ_of(elements[index], approach), len(limits) - 1, side)
        if not (is_known or approach.is_last):
            raise NeedsMoreTerms
        limits[(slice(None), *index)] = column
    return wrap_if(outer, readout.read(unify([limits, approach.like])[0]).swapaxes(0, 1))
