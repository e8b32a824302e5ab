"""`implicit`: the derivatives of a root, by the implicit function theorem."""

# mypy: disable-error-code="overload-overlap"
from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from .._drivers.perturbation import check_callable, checked_result
from .._drivers.verification import checked_call
from .._number import Number
from .._number.operands import align, operand, value_of, wrap
from .._number.recorded import holds_recorded
from .._number.scalars import Kind, kind_of, spread_nan, unify
from .linearisation import Linearisation, matched, on_copies

if TYPE_CHECKING:
    from .._drivers.inputs import Point, Real

MAX_NEWTON_STEPS = 16
# How far polishing may move a root: this share of its size, and this much more.
REACH, REACH_NEAR_ZERO = 0.1, 0.01
# Newton's last step must be below this share of the reach. Rounding noise is.
SETTLED = 1e-6
EPSILON = 2.0**-52
NO_ROOT = "{} is not a root of the residual, nor near one; solve the equation more closely first"
SINGULAR = (
    "the Jacobian of the residual is singular at or near {}, as at a multiple root, so the root "
    "has no derivatives there; move the parameters off this point"
)


@overload
def implicit(
    residual: Callable[..., Any], root: Point, first: Number, /, *others: object
) -> Number: ...
@overload
def implicit(
    residual: Callable[..., Any], root: Point, first: object, second: Number, /, *others: object
) -> Number: ...
@overload
def implicit(
    residual: Callable[..., Any],
    root: Point,
    first: object,
    second: object,
    third: Number,
    /,
    *others: object,
) -> Number: ...
@overload
def implicit(residual: Callable[..., Any], root: Real, first: Real, /, *others: Real) -> float: ...
@overload
def implicit(residual: Callable[..., Any], root: Point, *parameters: object) -> Any: ...
def implicit(residual: Callable[..., Any], root: Any, *parameters: Any) -> Any:
    """Return the root of ``residual(y, *parameters) = 0``, with its derivatives in the parameters.

    Parameters
    ----------
    residual : callable
        Gives one equation for each unknown. It gets copies of its arrays, and may update them in
        place.
    root : array_like
        From any solver: a scalar, a batch of roots of an elementwise residual, or up to 1,000
        coupled unknowns. Put a system's unknowns on the first axis and independent systems on the
        others; which form you gave is found out.
    *parameters
        The further arguments of the residual. Numbers among them give the root its derivatives.

    Returns
    -------
    Number, scalar or ndarray
        The polished root, which is plain if no Number is involved. A NaN root gives NaN.

    Raises
    ------
    ValueError
        If ``root`` is not near a root, or the Jacobian is singular there. Under `compile`, the call
        raises it, for the first such point.

    See Also
    --------
    root : Finds the root too.

    Notes
    -----
    Newton's method polishes the root by up to a tenth of its size plus 0.01.

    Examples
    --------
    The square root of a, as the root of y² − a:

    >>> def root_of(a):
    ...     return ta.implicit(lambda y, a: y**2 - a, 2.0, a)
    >>> ta.derivatives(root_of, 4.0, 2)
    array([ 2.     ,  0.25   , -0.03125])
    """
    check_callable(residual)
    if holds_recorded([root, *parameters]):
        return _recorded(residual, root, parameters)
    values = [p.value if isinstance(p, Number) else p for p in parameters]
    numbers = [p for p in parameters if isinstance(p, Number)]
    root = unify([value_of(root), *map(value_of, numbers)])[0]

    def excess_at(y: Any) -> Any:
        return checked_result(checked_call(partial(on_copies, residual), [y], [y], parameters))

    def on_values(y: Any) -> Any:
        return checked_result(on_copies(residual, y, *values))

    with np.errstate(all="ignore"):
        if holds_recorded(excess := on_values(root[()])):  # the residual closes over them
            return _recorded(residual, root, parameters)
        y, jacobian = _polished(on_values, root, value_of(excess))
        excess = excess_at(y[()])
        if not any(isinstance(x, Number) for x in (excess, *numbers)):
            return y[()]
        space, (rows, *_) = align([y, excess, *numbers], full=True)
        starts = space.algebra.starts
        # With the lower degrees right, the residual's next one is the Jacobian times the error.
        for degree in range(1, space.algebra.top + 1):
            if degree > 1:
                excess = excess_at(wrap(space, rows))
            own = slice(*starts[degree : degree + 2])
            errors = align([excess, wrap(space, rows)], full=True)[1][0][own]
            rows, step = unify([rows, jacobian.solve(errors)])
            rows[own] = -step
    spread_nan(rows)
    return wrap(space, rows)


def _recorded(residual: Callable[..., Any], root: Any, parameters: Sequence[Any]) -> Any:
    """Each refusal is a path, which raises at the points that take it."""
    from .._compile.roots import solved  # few programs need it

    (y, inverse), start = solved(residual, root, parameters, ()), operand(root)[()]
    is_near = abs(y - start) <= REACH * abs(start) + REACH_NEAR_ZERO
    for fault, message in [(~is_near, NO_ROOT), (~np.isfinite(inverse), SINGULAR)]:
        if any(value_of(np.logical_and(fault, start == start)).flat):
            raise ValueError(message.format("the root given"))
    return y


def _polished(
    residual: Callable[[Any], Any], root: NDArray[Any], excess: NDArray[Any]
) -> tuple[NDArray[Any], Linearisation]:
    start, excess = matched("root", root, excess)
    if kind_of(excess) == Kind.EXACT and np.any(excess != 0):
        start, excess = start.astype(float), excess.astype(float)
    y, known = start.copy(), start == start
    reach = REACH * abs(start) + REACH_NEAR_ZERO
    jacobian, first_excess = Linearisation(residual, y), excess
    is_unsteady = np.zeros(y.shape, bool)
    for _ in range(MAX_NEWTON_STEPS):
        _refuse(jacobian.is_singular & (excess == 0), SINGULAR, start)
        step = jacobian.solve(excess[None])[0]
        y = np.asarray(y - step)
        _refuse(known & ~np.asarray(abs(y - start) <= reach, bool), NO_ROOT, start)
        if np.any(step != 0):
            before, jacobian = jacobian, jacobian.moved_to(y)
            is_moved = jacobian.in_block_of(step != 0)
            is_unsteady = known & np.where(is_moved, jacobian.differs_from(before), is_unsteady)
        if y.dtype.kind != "O" and not np.any(abs(step) > 4 * EPSILON * abs(y)):
            break
        excess = unify([value_of(residual(y[()])), y])[0]
    # The last step to a simple root leaves the slope alone. One to a double root halves it,
    # and where there is no root the steps go round.
    has_fallen = ~jacobian.in_block_of((2 * abs(excess) > abs(first_excess)) & (first_excess != 0))
    _refuse(is_unsteady & has_fallen, SINGULAR, start)
    _refuse(is_unsteady | (abs(step) > SETTLED * reach), NO_ROOT, start)
    if y.dtype.kind != "O":
        nearby = jacobian.moved_to(np.asarray(y * (1 + 4096 * EPSILON)))
        _refuse(known & jacobian.differs_from(nearby), SINGULAR, start)
    return y, jacobian


def _refuse(faults: Any, message: str, root: NDArray[Any]) -> None:
    if np.any(faults):
        index = tuple(np.argwhere(np.broadcast_to(faults, root.shape))[0].tolist())
        where = f"root{list(index)} = " if index else ""
        raise ValueError(message.format(f"{where}{root[index]}"))
