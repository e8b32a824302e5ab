"""SciPy's root finders, for functions that close over Numbers or take them in ``args``.

SciPy finds the root on the values, and the implicit function theorem adds its derivatives. Those
of the iteration itself would be wrong: bisection's are all zero.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import numpy as np

from ..._number.doubts import Doubt, note
from ..._number.operands import value_of
from ..._number.recorded import holds_recorded
from ..._tools.implicit import implicit
from ..._tools.root import root
from ..twin import Function, holds_lifted, lifted_in
from .arrays import array_of, model_of, points_of
from .calls import Call, called

FUNCTIONS = "f", "F", "func", "fun"
SLOPES = "fprime", "fprime2", "jac", "hess", "hessp", "Dfun", "fhess", "fhess_p"
# The arguments that only steer the search, or that a twin takes care of.
STARTS = "a", "b", "x0", "x1", "x2", "xin", "p0", "bracket", "brack", "bounds", "xdata", "ydata"
# What a solver reports of its last Jacobian has derivatives that are not known.
BY_PRODUCTS = "fjac", "r", "qtf", "jac", "hess", "hess_inv", "final_simplex", "direc"
# A solver's result must be this close to the solution: a share of its size, and as much again.
CLOSE = 1e-3


class _Recorded(BaseException):
    """Ends a search whose function has no values to give."""


class Search:
    """One call of a solver, and the Numbers that it has met."""

    def __init__(self, call: Call) -> None:
        self.call, self.solver = call, call.original.__name__
        self.met = {key: call[key] for key in STARTS if holds_lifted(call[key])}

    def f(self, y: Any) -> Any:
        call = self.call
        args = call["args"] if call.takes("args") else ()
        args = args if isinstance(args, tuple) else (args,)
        named = (call["kwargs"] or {}) if self.solver == "least_squares" else {}
        result = call[next(filter(call.takes, FUNCTIONS))](y, *args, **named)
        return points_of(result[0] if any(call[key] is True for key in SLOPES) else result)

    def on_values(self) -> Any:
        """SciPy's result, for functions that give it values alone."""
        call = self.call
        # Another process could be sent neither these functions nor any Number.
        keys = FUNCTIONS + SLOPES if call["workers"] in (None, 1) else ()
        functions = {key: self._watched(call[key]) for key in keys if callable(call[key])}
        starts = {key: model_of(call[key])[()] for key in STARTS if holds_lifted(call[key])}
        return call(**functions, **starts)

    def _watched(self, f: Function) -> Function:
        def values(result: Any) -> Any:
            return tuple(map(values, result)) if type(result) is tuple else model_of(result)[()]

        @wraps(f)
        def watched(*arguments: Any, **options: Any) -> Any:
            if not holds_lifted(result := f(*arguments, **options)):
                return result
            self.met["result"] = result
            if holds_recorded(result):
                raise _Recorded(self)
            return values(result)

        return watched

    def solution(self, residual: Function, found: Any) -> Any:
        """SciPy's value, with the derivatives of the root that it is close to."""
        y = implicit(residual, found)
        exact = model_of(y)
        ends = [self.call["x1"], self.call["x2"]] if self.call.takes("x2") else self.call["bounds"]
        bounds = np.array(_numbers_in(ends)).reshape(-1, *[1] * exact.ndim)
        if np.any((bounds >= np.minimum(exact, found)) & (bounds <= np.maximum(exact, found))):
            raise self.call.refusal("ended at a bound; use that bound itself, or widen them")
        if np.any(abs(exact - found) > CLOSE * (abs(exact) + 1)):
            raise self.call.refusal("ended far from a solution; tighten its tolerance")
        return y - exact + found


def searching(
    with_derivatives: Callable[[Search, Any], Any],
    recorded: Callable[[Search], Any] | None = None,
) -> Function:
    """The twin of a solver. If no Number turns up, the result is SciPy's own."""

    def twin(call: Call) -> Any:
        search = Search(call)
        if not holds_recorded(search.met):
            try:
                result = search.on_values()
            except _Recorded as signal:
                if signal.args[0] is not search:
                    raise
            else:
                return with_derivatives(search, result) if search.met else result
        if recorded is None or call["full_output"] or search.solver in ("root", "root_scalar"):
            raise call.refusal("cannot be recorded by compile in this form; use ta.root")
        return recorded(search)

    return called(twin)


def _numbers_in(bounds: Any) -> list[float]:
    if hasattr(bounds, "lb"):
        bounds = bounds.lb, bounds.ub
    if isinstance(bounds, (list, tuple)):
        return [x for each in bounds for x in _numbers_in(each)]
    return [] if bounds is None else model_of(bounds).ravel().tolist()


def without_by_products(report: dict[str, Any]) -> None:
    for key in BY_PRODUCTS:
        report.pop(key, None)


def _residual(search: Search, y: Any) -> Any:
    excess = search.f(y)
    if np.ndim(excess) != np.ndim(y) and np.size(excess) == np.size(y):
        excess = array_of(excess).reshape(np.shape(y))
    return excess - y if search.solver == "fixed_point" else excess


def _with_derivatives(search: Search, result: Any) -> Any:
    residual = partial(_residual, search)
    if isinstance(result, dict) and "x" in result:
        result["x"] = search.solution(residual, result["x"])
        without_by_products(result)
    elif isinstance(result, tuple):
        found, report = search.solution(residual, result[0]), result[1]
        if hasattr(result, "_replace"):
            return result._replace(root=found)
        if hasattr(report, "root"):
            report.root = found
        else:
            without_by_products(report)
        return found, *result[1:]
    elif hasattr(result, "root"):
        result.root = search.solution(residual, result.root)
    else:
        return search.solution(residual, result)
    return result


def _recorded(search: Search) -> Any:
    """`root` searches in its own way, so each call checks that its root is SciPy's."""
    call, residual = search.call, partial(_residual, search)
    event = f"{call.name} was recorded as ta.root, which may find another root; call ta.root itself"
    scalars = [x for each in lifted_in(search.met) for x in value_of(each).flat]
    note(Doubt(event, False), *scalars)
    if call.takes("a"):
        ends = points_of(call["a"]), points_of(call["b"])
        return root(residual, (ends[0] + ends[1]) / 2, bracket=ends)
    if search.solver != "fsolve":
        return root(residual, points_of(call["x0" if call.takes("x0") else "xin"]))
    # A recorded scalar among the captured values must not take the unknowns for points.
    guess = array_of(call["x0"]).ravel()
    return array_of(list(root(lambda y: list(residual(array_of(list(y)))), guess)))


roots = searching(_with_derivatives, _recorded)
