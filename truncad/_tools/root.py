"""`root`: solve an equation at each point, and give the root its derivatives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .._compile.evaluation import with_derivatives
from .._compile.roots import MAX_UNKNOWNS, Unrecordable, solved
from .._drivers.perturbation import check_callable, checked_result
from .._drivers.univariate import taylor
from .._number import Number
from .._number.operands import operand, stack, value_of
from .._number.recorded import holds_recorded
from .._number.scalars import is_complex, unify
from .._reference.search import searched
from .linearisation import Linearisation, matched, on_copies

if TYPE_CHECKING:
    from .._drivers.inputs import Point


@overload
def root(
    residual: Callable[..., Any],
    guess: Point,
    first: Number,
    /,
    *others: object,
    bracket: Sequence[Point] | None = None,
) -> Number: ...
@overload
def root(
    residual: Callable[..., Any],
    guess: Point,
    *parameters: object,
    bracket: Sequence[Point] | None = None,
) -> Any: ...
def root(
    residual: Callable[..., Any], guess: Any, *parameters: Any, bracket: Sequence[Any] | None = None
) -> Any:
    """Solve ``residual(y, *parameters) = 0`` at each point, with the root's derivatives.

    It runs Newton's method on the values, cutting back the steps that do not help, and then
    applies the implicit function theorem. It works in every driver and under `compile`. The
    residual is recorded, as by `compile`, so it may branch on values and runs without the GIL.
    Outside `compile`, one that cannot be recorded runs on whole arrays.

    Parameters
    ----------
    residual : callable
        Elementwise in y, or a system with one equation for each of up to 32 unknowns. It may close
        over Numbers. Where it raises for some values of y, the search turns back.
    guess : array_like
        Where to start. It broadcasts with the parameters; its own derivatives do not matter. A
        system's unknowns are on the first axis, and independent systems on the others.
    *parameters
        Passed on to the residual.
    bracket : (array_like, array_like), optional
        For one unknown, two ends at which the residual differs in sign. The search stays between
        them, and bisects where Newton's method would leave. An end may be infinite.

    Returns
    -------
    Number, ndarray or float
        The root; NaN where none is found within 200 steps. At a multiple root the derivatives are
        not finite. Without Numbers, the result is plain.

    Examples
    --------
    >>> def kepler(E, M, e):
    ...     return E - e * np.sin(E) - M
    >>> ta.derivatives(lambda M: ta.root(kepler, M, M, 0.5), 0.0, 3)
    array([ 0.,  2.,  0., -8.])
    >>> ta.root(lambda y, a: y * y - a, 1.0, np.array([4.0, -1.0]), bracket=(0, 10))
    array([ 2., nan])
    """
    check_callable(residual)
    if bracket is not None and (not np.iterable(bracket) or len(bracket) != 2):
        raise TypeError(f"bracket must be a pair of ends such as (0, 1), not {bracket!r}")
    ends = [operand(end)[()] for end in (() if bracket is None else bracket)]
    if ends and any(is_complex(value_of(x)) for x in (guess, *ends)):
        raise TypeError("a bracket is for a real unknown; leave it out")
    try:
        return solved(residual, guess, parameters, ends).root
    except Unrecordable:
        if holds_recorded([guess, *parameters, *ends]):
            raise
    with np.errstate(all="ignore"):
        return _on_arrays(
            lambda y: checked_result(on_copies(residual, y, *parameters)), guess, ends
        )


def _on_arrays(residual: Callable[[Any], Any], guess: Any, ends: list[Any]) -> Any:
    start = unify([value_of(guess)])[0]
    excess = value_of(residual(start[()]))
    if holds_recorded(excess):
        raise TypeError(
            "root cannot record this residual, which closes over a value of compile or limit; "
            "for limit, find the root's series with ta.revert"
        )
    if start.ndim == 1 < excess.ndim and len(start) == len(excess) != excess.shape[-1]:
        start = start.reshape(-1, *[1] * (excess.ndim - 1))
    start = matched("guess", start, excess)[0]
    # At the guess itself, a coupling could happen to vanish.
    count = Linearisation(residual, start + 1e-3 * (abs(start) + 1)).count
    if count > (1 if ends else MAX_UNKNOWNS):
        raise ValueError(
            f"the residual couples {count} unknowns, and root takes up to {MAX_UNKNOWNS}, or one "
            "with a bracket; solve with scipy.optimize, and then call ta.implicit"
        )

    def joined(y: list[Any]) -> Any:
        return stack(y).reshape(start.shape)[()]

    def linearised(y: list[Any]) -> tuple[list[Any], list[list[Any]]]:
        units = (
            np.repeat(unit, start.size // count).reshape(start.shape)
            for unit in np.eye(count, dtype=int)
        )
        columns = [value_of(taylor(residual, joined(y), 1, direction=unit)) for unit in units]
        rows = np.reshape(columns, (count, 2, count, -1))
        return list(rows[0, 0]), [list(rows[:, 1, i]) for i in range(count)]

    bracket = [np.broadcast_to(unify([value_of(x), start])[0], start.shape).ravel() for x in ends]
    found = searched(linearised, list(start.reshape(count, -1)), bracket)
    if not isinstance(residual(joined(found[:count])), Number):
        return joined(found[:count])

    def equations(y: list[Any]) -> list[Any]:
        return list(residual(joined(y)).reshape(count, -1))

    return joined(with_derivatives(equations, found[:count], found[count:]))
