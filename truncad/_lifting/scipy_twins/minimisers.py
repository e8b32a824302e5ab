"""SciPy's minimisers. A minimum inside its bounds is a root of the gradient."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._drivers.multivariate import gradient, jacobian
from ..._drivers.univariate import derivatives
from ..twin import Function
from .arrays import array_of
from .solvers import Search, searching, without_by_products


def _check(search: Search) -> None:
    call = search.call
    for name in ("constraints", "full_output", "retall"):
        if call[name]:
            raise call.refusal(f"has no derivatives with {name}; use ta.implicit on its result")
    if call["loss"] not in (None, "linear") or call["nan_policy"] == "omit":
        raise call.refusal("has derivatives for a plain sum of squares; use ta.implicit")


def _minimum(search: Search, f: Function, found: Any) -> Any:
    def cost(y: Any) -> Any:
        return np.sum(f(y))

    if np.ndim(found):
        return search.solution(lambda y: gradient(cost, y), found)
    return search.solution(lambda y: derivatives(cost, y, 1)[1], found)


@searching
def minimum(search: Search, result: Any) -> Any:
    _check(search)
    if not isinstance(result, dict):
        return _minimum(search, search.f, result)
    result["x"] = _minimum(search, search.f, result["x"])
    result["fun"] = np.sum(search.f(result["x"]))
    without_by_products(result)
    return result


@searching
def least_squares(search: Search, result: Any) -> Any:
    """Also `leastsq`."""
    _check(search)
    is_report = isinstance(result, dict)
    y = _minimum(search, lambda y: search.f(y) ** 2, result["x" if is_report else 0])
    if not is_report:
        return y, result[1]
    excess = np.atleast_1d(search.f(y))
    result.update(x=y, fun=excess, cost=np.sum(excess * excess) / 2)
    without_by_products(result)
    return result


@searching
def curve_fit(search: Search, result: Any) -> Any:
    call = search.call
    call.require_plain_besides("xdata", "ydata", "p0")
    _check(search)
    found, unknown = result
    sigma = np.asarray(1.0 if call["sigma"] is None else call["sigma"])
    xdata = call["xdata"]
    xdata = array_of(xdata) if isinstance(xdata, (list, tuple, np.ndarray)) else xdata

    def excess(parameters: Any) -> Any:
        misses = call["f"](xdata, *parameters) - array_of(call["ydata"])
        return (
            np.linalg.solve(np.linalg.cholesky(sigma), misses) if sigma.ndim > 1 else misses / sigma
        )

    y = _minimum(search, lambda y: excess(y) ** 2, found)
    slopes = jacobian(excess, y)
    covariance, freedom = np.linalg.inv(slopes.T @ slopes), len(slopes) - len(y)
    if call["absolute_sigma"]:
        return y, covariance
    return y, covariance * np.sum(excess(y) ** 2) / freedom if freedom > 0 else unknown


@searching
def unsupported(search: Search, result: Any) -> Any:
    raise search.call.refusal(
        "has no derivatives; run it on values, and go on from there with scipy.optimize.minimize"
    )
