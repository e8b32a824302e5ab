"""`check`: test a function's derivatives against differences.

High differences of floats say nothing. So each order is also compared with the first difference
of the order below it, which has passed already, and that keeps its digits at any order.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np

from .._drivers.floats import NEARBY, OnFloats, agree, noise_in, offsets
from .._drivers.perturbation import check_callable, checked_args
from .._drivers.trees import joined
from .._drivers.trial import Trial
from .._drivers.univariate import taylor
from .._limits import checked_order
from .._number import Number
from .._number.operands import operand
from .._number.recorded import holds_recorded
from .._number.scalars import is_complex, unify
from .differences import RATIO, Remainder, Values, Witness

if TYPE_CHECKING:
    from .._drivers.inputs import Plain

# Up to this order, f on floats is differenced too. It sees an error that begins at the point.
# Past it, such an error shows only in the remainder of the series.
MAX_DIRECT_ORDER = 4
# As shares of the point's size, or of 1 at the point 0.
LARGEST_STEP, SMALLEST_STEP, SMALLEST_STEP_AT_ZERO = 1e30, 1e-14, 1e-24


def check(
    f: Callable[..., Any], x: Plain, order: SupportsIndex, *, args: tuple[Any, ...] = ()
) -> None:
    """Compare f's value with f on floats, and its derivatives with extrapolated differences.

    Use it in the tests of a model that has a `primitive`, reads ``x.value``, or calls code that
    you did not write.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)``, on Numbers and on floats, at 100 to 300 points around x. It may
        fail or be NaN at those. It may return whatever `derivatives` takes.
    x : array_like
        The point, taken as float64 or complex128. The entries of an array move together, each
        at its own rate, so f need not be elementwise.
    order : int
        The highest order to check.
    args : tuple, optional
        Further arguments of f, which are held constant.

    Returns
    -------
    None
        If nothing differs.

    Raises
    ------
    AssertionError
        With the first order that differs, and both numbers.

    Notes
    -----
    In a smooth f it finds relative errors from about 1e-6, at any order. It objects only where
    the differences are sure of themselves, so it passes what rounding or noise hides. At a kink,
    the derivatives of either side pass.

    Examples
    --------
    >>> ta.check(np.tan, 1.5, 12)
    >>> wrong = ta.primitive(np.arctan, lambda x: 1 / (1 + x))
    >>> ta.check(wrong, 2.0, 3)
    Traceback (most recent call last):
    AssertionError: order 1 differs: the derivative is 0.33333333, but differences give 0.2
    """
    check_callable(f)
    order, args, point = checked_order(order), checked_args(args), operand(x)
    if holds_recorded([point, *args]) or any(isinstance(y, Number) for y in (point, *args)):
        raise TypeError("check takes plain numbers; call it outside of other drivers and compile")
    point = unify([point])[0]
    line = Line(f, point.astype(complex if is_complex(point) else float), order, args)
    with np.errstate(all="ignore"):
        rows = line.series(0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they concern points that the user did not ask for
            _check_value(line, rows)
            _check_derivatives(line, rows)


class Line:
    """f along a line through the point, on which each entry moves by about its own size."""

    def __init__(
        self, f: Callable[..., Any], point: Values, order: int, args: tuple[Any, ...]
    ) -> None:
        self.f, self.point, self.order, self.args = f, point, order, args
        self.direction = offsets(point) / NEARBY
        self._trial = Trial(f, [point, *args], {0: point}, False)

    def floats(self, step: float) -> Values:
        return self._trial.on_floats({0: self.direction}, step)

    def series(self, step: float) -> Values:
        x = self.point + step * self.direction if step else self.point
        rows = taylor(
            lambda y: joined(self.f(y, *self.args)), x, self.order, direction=self.direction
        )
        if isinstance(rows, Number):
            raise TypeError("f closes over a Number; call check outside of other drivers")
        return np.asarray(rows, complex if is_complex(rows) else float)

    def steps(self, rows: Values) -> Iterator[float]:
        """They span the point's size, 1, and the length over which the series changes."""
        ratios, sizes = abs(rows[:-1] / rows[1:]), abs(self.point)
        radius = min(ratios[(ratios > 0) & (ratios < math.inf)], default=1.0)
        step = min(max(1 / sizes[sizes > 0].min(initial=1), radius), LARGEST_STEP)
        last = SMALLEST_STEP
        if not sizes.all():
            last = max(min(SMALLEST_STEP_AT_ZERO, 1e-8 * radius), 1e-70)
        while step > last:
            yield step
            step /= float(RATIO)


def _check_value(line: Line, rows: Values) -> None:
    try:
        theirs = line.floats(0)
    except OnFloats as failure:
        raise AssertionError(
            f"order 0 differs: f takes Numbers, but on floats it raises {failure.__cause__!r}"
        ) from failure.__cause__
    ours = rows[0, ...]
    if theirs.shape not in (ours.shape, ()):
        raise AssertionError(
            f"order 0 differs: the value has shape {ours.shape}, but {theirs.shape} on floats"
        )
    if agree(ours, theirs).all():
        return
    noise = noise_in(lambda share: line.floats(NEARBY * share))
    noise = noise + noise_in(lambda share: _or_nan(line.series, rows, NEARBY * share)[0])
    differs = ~agree(ours, theirs, noise)
    if differs.any():
        index, place = _first(differs)
        raise AssertionError(
            f"order 0 differs{place}: the value is {ours[index]}, but f on floats gives "
            f"{np.broadcast_to(theirs, ours.shape)[index]}"
        )


def _check_derivatives(line: Line, rows: Values) -> None:
    if not line.order or not rows.size:
        return
    size, value = float(line.point.any()), rows[0, ...]
    orders = np.arange(1, line.order + 1).reshape(-1, *[1] * value.ndim)
    start = _or_nan(line.floats, value, 0)
    direct = {
        k: Witness(start, k, rows[k, ...], size)
        for k in range(1, min(line.order, MAX_DIRECT_ORDER) + 1)
    }
    stepwise = Witness(rows[1:-1] / orders[1:], 1, rows[2:], size)
    remainder = Remainder(rows)
    for step in line.steps(rows):
        floats, series = (
            np.array([_or_nan(function, like, step), _or_nan(function, like, -step)])
            for function, like in [(line.floats, value), (line.series, rows)]
        )
        for k, witness in direct.items():
            witness.see(step, floats, series[:, k])
        if line.order > MAX_DIRECT_ORDER:
            remainder.see(step, floats)
        stepwise.see(step, series[:, 1:-1] / orders[1:], series[:, 2:])
    for k in range(1, line.order + 1):
        report = partial(_report, line, k, rows)
        if k in direct:
            report(direct[k].is_refuted, direct[k].estimate)
        if k > 1:  # a coefficient may overflow in the units of the line alone
            report(stepwise.is_refuted[k - 2] & ~np.isinf(rows[k]), stepwise.estimate[k - 2])
        if k not in direct:
            report(remainder.degree == k, rows[k] + remainder.excess)


def _or_nan(function: Callable[[float], Values], like: Values, step: float) -> Values:
    """A point outside f's domain shows nothing."""
    with suppress(Exception):
        values = np.broadcast_to(function(step), like.shape)
        if is_complex(like) or not is_complex(values):
            return values
    return np.full(like.shape, np.nan)


def _report(line: Line, order: int, rows: Values, differs: Values, estimate: Values) -> None:
    claim, rounding = rows[order, ...], 1e-14 * abs(rows[:order]).max(axis=0)
    # Where the true coefficient is 0, the lower ones leave their rounding in it.
    differs = differs & ~((abs(claim) < rounding) & (2 * abs(estimate) < abs(claim)))
    if not differs.any():
        return
    index, place = _first(differs)
    if line.point.ndim:
        name, scale = "Taylor coefficient along a line through x", 1.0
    else:
        name, scale = "derivative", float(np.prod(np.arange(1, order + 1) / line.direction))
    raise AssertionError(
        f"order {order} differs{place}: the {name} is {claim[index] * scale:.8g}, "
        f"but differences give {estimate[index] * scale:.8g}"
    )


def _first(mask: Values) -> tuple[tuple[int, ...], str]:
    index = tuple(np.argwhere(mask)[0].tolist())
    return index, f" in entry {list(index)}" if index else ""
