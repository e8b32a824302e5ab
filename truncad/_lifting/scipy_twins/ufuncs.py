"""The compiled functions behind scipy.stats that are others of scipy.special in another guise."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from ..._number.apply import where
from ..twin import Function
from .arrays import array_of, points_of


def _box_cox(logarithm: Any, power: Any) -> Any:
    """Through exprel, so that the power 0 is a point like any other."""
    smooth = logarithm * special.exprel(power * logarithm)
    return where(np.isinf(logarithm), np.expm1(power * logarithm) / power, smooth)


def _log_of_inverse(y: Any, power: Any) -> Any:
    return y / special.exprel(np.log1p(power * y))


def _counted(k: Any) -> Any:
    """One more than a count, which has no derivatives."""
    k = np.floor(k) + 1
    return k if isinstance(k, (np.ndarray, np.generic)) else k.value


FORMS: dict[str, Function] = {
    "boxcox": lambda x, power: _box_cox(np.log(x), power),
    "boxcox1p": lambda x, power: _box_cox(np.log1p(x), power),
    "inv_boxcox": lambda y, power: np.exp(_log_of_inverse(y, power)),
    "inv_boxcox1p": lambda y, power: np.expm1(_log_of_inverse(y, power)),
    "cosm1": lambda x: -2 * np.sin(x / 2) ** 2,
    "powm1": lambda x, y: where(x > 0, np.expm1(y * np.log(x)), x**y - 1),
    "chdtr": lambda v, x: special.gammainc(v / 2, x / 2),
    "chdtrc": lambda v, x: special.gammaincc(v / 2, x / 2),
    "fdtr": lambda m, n, x: special.betainc(m / 2, n / 2, m * x / (n + m * x)),
    "fdtrc": lambda m, n, x: special.betainc(n / 2, m / 2, n / (n + m * x)),
    "pdtr": lambda k, mean: special.gammaincc(_counted(k), mean),
    "pdtrc": lambda k, mean: special.gammainc(_counted(k), mean),
    "_binom_cdf": lambda k, n, p: special.betainc(n - k, k + 1, 1 - p),
    "_binom_sf": lambda k, n, p: special.betainc(k + 1, n - k, p),
    "_nbinom_cdf": lambda k, n, p: special.betainc(n, k + 1, p),
    "_nbinom_sf": lambda k, n, p: special.betainc(k + 1, n, 1 - p),
}


def twin(original: Function, /, *arguments: Any, **options: Any) -> Any:
    form = FORMS[original.__name__]
    if options or len(arguments) != form.__code__.co_argcount:
        return NotImplemented
    with np.errstate(all="ignore"):
        return form(*map(points_of, arguments))


# SciPy's own forms of these two branch at the power 0, and lose its derivatives there.
def yeojohnson(x: Any, lmbda: Any = None) -> Any:
    if lmbda is None:
        return NotImplemented
    x, power = points_of(x), points_of(lmbda)
    with np.errstate(all="ignore"):
        return where(x >= 0, _box_cox(np.log1p(x), power), -_box_cox(np.log1p(-x), 2 - power))


def boxcox_llf(lmb: Any, data: Any, *, axis: int = 0, **options: Any) -> Any:
    if options.get("nan_policy", "propagate") != "propagate" or options.get("keepdims"):
        return NotImplemented
    logarithms = np.log(array_of(data))
    with np.errstate(all="ignore"):
        scaled = _box_cox(logarithms - np.mean(logarithms, axis, keepdims=True), array_of(lmb))
    return -np.sum(logarithms + np.log(np.var(scaled, axis, keepdims=True)) / 2, axis)
