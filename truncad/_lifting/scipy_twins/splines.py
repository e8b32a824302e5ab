"""SciPy's splines in one variable, called at Numbers or holding Numbers as their data."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._number.apply import where
from ..._number.doubts import refusal
from ..._number.stand_in import is_recorded
from ..twin import Function, holds_lifted
from .arrays import anywhere, array_of, model_of, points_of, undefined_at
from .calls import Call, called
from .linear import linear
from .pieces import beside, power_form, spline

EXTENSIONS = {"extrapolate": 0, "zeros": 1, "raise": 2, "const": 3}


def table_of(owner: Any, name: str) -> Any:
    return getattr(owner, _attribute(owner, name))


def store(owner: Any, name: str, table: Any) -> None:
    setattr(owner, _attribute(owner, name), table)
    if hasattr(owner, "_asarray"):
        owner._asarray = _unconverted


def _attribute(owner: Any, name: str) -> str:
    """The private form if there is one, since from SciPy 1.17 the public one converts a table."""
    return f"_{name}" if hasattr(owner, f"_{name}") else name


def _unconverted(x: Any, copy: bool | None = None) -> Any:
    return x.copy() if copy else x


def real_points(x: object) -> Any:
    x = points_of(x)
    if type(x) is not np.ndarray and not is_recorded(x) and model_of(x).dtype == complex:
        raise refusal("SciPy's interpolators take real points; pass x.real", x)
    return x


def filled(y: Any, mask: Any, fill: Any) -> Any:
    mask = beside(mask, np.ndim(y) - np.ndim(mask))
    return (
        undefined_at(mask, y)
        if isinstance(fill, float) and np.isnan(fill)
        else where(mask, fill, y)
    )


def finished(y: Any, x: Any, axis: int = 0) -> Any:
    """NaN at NaN, even in a constant piece, and the points' axes in place of ``axis``."""
    count = np.ndim(x)
    y = y if holds_lifted(y) else y + beside(np.zeros_like(x), np.ndim(y) - count)
    y = filled(y, np.isnan(x), np.nan)
    return np.moveaxis(y, range(count), range(axis, axis + count)) if axis and count else y


def _span(owner: Any) -> tuple[float, float]:
    if hasattr(owner, "k"):
        return owner.t[owner.k], owner.t[-owner.k - 1]
    return owner.x[0], owner.x[-1]


def _piecewise(evaluate: Callable[[Any, Any, Any, int], Any]) -> Function:
    def twin(self: Any, x: Any, nu: int = 0, extrapolate: Any = None) -> Any:
        if nu < 0:
            raise ValueError("Order of derivative cannot be negative")
        mode = self.extrapolate if extrapolate is None else extrapolate
        x, (start, end) = real_points(x), _span(self)
        if mode == "periodic":
            x = start + (x - start) % (end - start)
        y = evaluate(self, table_of(self, "c"), x, nu)
        if not mode:
            y = filled(y, (x < min(start, end)) | (x > max(start, end)), np.nan)
        return finished(y, x, self.axis)

    return twin


def _bernstein(self: Any, c: Any, x: Any, nu: int) -> Any:
    """These are B-splines whose knots all have full multiplicity."""
    sign = 1 if self.x[-1] >= self.x[0] else -1
    joined = np.swapaxes(c, 0, 1).reshape(-1, *c.shape[2:])
    return sign**nu * spline([sign * self.x.repeat(len(c))], [len(c) - 1], joined, [sign * x], [nu])


ppoly = _piecewise(lambda self, c, x, nu: power_form(self.x, c, x, nu))
bpoly = _piecewise(_bernstein)
bspline = _piecewise(lambda self, c, x, nu: spline([self.t], [self.k], c, [x], [nu]))


@called
def derived(call: Call) -> Any:
    """A derivative or an antiderivative, whose table is linear in this one."""
    call.require_plain_besides("self")

    def of_table(c: Any) -> Any:
        store(model := copy.copy(call["self"]), "c", c)
        return call(self=model)

    table = table_of(call["self"], "c")
    result = of_table(model_of(table))
    store(result, "c", linear(lambda c: of_table(c).c, table))
    return result


def integrate(self: Any, a: Any, b: Any, extrapolate: Any = None) -> Any:
    mode, (start, end) = self.extrapolate if extrapolate is None else extrapolate, _span(self)
    primitive = self.antiderivative()

    def up_to(x: Any) -> Any:
        x = real_points(x)
        if mode == "periodic":
            turns, rest = divmod(x - start, end - start)
            whole = primitive(end, 0, True) - primitive(start, 0, True)
            return beside(turns, np.ndim(whole)) * whole + primitive(start + rest, 0, True)
        if not mode and hasattr(self, "k"):  # a BSpline is zero outside, and the others are NaN
            x = np.clip(x, start, end)
        return primitive(x, 0, bool(mode))

    return up_to(b) - up_to(a)


def splev(x: Any, tck: Any, der: int = 0, ext: int = 0) -> Any:
    if not isinstance(tck, (tuple, list)):
        return NotImplemented  # SciPy calls the BSpline
    t, c, k = tck
    t, c = array_of(t), array_of(c)
    if type(t) is not np.ndarray:
        raise refusal("scipy.interpolate.splev has no derivatives in the knots; pass plain ones", t)
    if c.ndim > 1:
        return [splev(x, (t, each, k), der, ext) for each in c]
    if not 0 <= der <= k or ext not in EXTENSIONS.values():
        raise ValueError(f"splev needs 0 <= der <= {k} and an ext of 0 to 3, not {der} and {ext}")
    x, start, end = real_points(x), t[k], t[-k - 1]
    is_outside = (x < start) | (x > end)
    if ext == 2 and anywhere(is_outside):
        raise ValueError("Found x value not in the domain")
    # FITPACK holds only the value constant; its derivatives go on as if extrapolated.
    y = spline([t], [k], c, [np.clip(x, start, end) if ext == 3 and not der else x], [der])
    return finished(where(is_outside, 0, y) if ext == 1 else y, x)


def splint(a: Any, b: Any, tck: Any, full_output: int = 0) -> Any:
    from scipy.interpolate import BSpline

    if full_output or not isinstance(tck, (tuple, list)):
        return NotImplemented
    t, c, k = tck
    if array_of(c).ndim > 1:
        return [splint(a, b, (t, each, k)) for each in c]
    return integrate(BSpline(t, c, k), a, b, False)


def splder(original: Function, tck: Any, n: int = 1) -> Any:
    """Also `splantider`."""
    if not isinstance(tck, (tuple, list)):
        return NotImplemented
    t, c, k = tck
    knots, _, degree = original((t, model_of(c), k), n)
    return knots, linear(lambda c: original((t, c, k), n)[1], c), degree


def univariate(self: Any, x: Any, nu: int = 0, ext: Any = None) -> Any:
    return splev(x, self._eval_args, nu, self.ext if ext is None else EXTENSIONS.get(ext, ext))


def univariate_integral(self: Any, a: Any, b: Any) -> Any:
    return splint(a, b, self._eval_args)


def univariate_derivatives(self: Any, x: Any) -> Any:
    orders = range(self._eval_args[2] + 1)
    return array_of([splev(x, self._eval_args, nu, 2) for nu in orders])


@called
def univariate_derived(call: Call) -> Any:
    model = copy.copy(call["self"])
    t, table, k = model._eval_args

    def of_table(c: Any) -> Any:
        model._eval_args = t, c, k
        return call(self=model)

    result = of_table(model_of(table))
    store_univariate(result, linear(lambda c: of_table(c)._eval_args[1], table))
    return result


def store_univariate(owner: Any, table: Any) -> None:
    """What FITPACK kept of the fit has no derivatives, so it goes."""
    t, _, k = owner._eval_args
    owner._eval_args = t, table, k
    owner._data = owner._from_tck(owner._eval_args)._data
