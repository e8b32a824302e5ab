"""The functions of plain values that the rules call, and who supplies each."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple, cast

import numpy as np

from .._extras import require
from .._scipy import bare_ufunc
from . import gamma_rows, ode_rows, probability_rows
from .row import Value


def _libm(c: str) -> Value:
    return Value(c, c)


def _logaddexp(mp: Any, x: Any, y: Any) -> Any:
    return max(x, y) + mp.log1p(mp.exp(-abs(x - y)))


# Those without an mpmath entry are rational: `_reference.scalars` has them for any type.
VALUES = {
    "less": Value("({0} < {1})"),
    "less_equal": Value("({0} <= {1})"),
    "equal": Value("({0} == {1})"),
    "not_equal": Value("({0} != {1})"),
    "absolute": Value("fabs"),
    **dict.fromkeys(["real", "imag", "conjugate"], Value()),
    "copysign": Value("copysign"),
    "floor": Value("floor"),
    "rint": Value("rint"),
    "fmod": Value("fmod"),
    **{name: _libm(name) for name in ["sqrt", "exp", "expm1", "log", "log10", "log1p", "hypot"]},
    **{name: _libm(name) for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]},
    **{f"arc{name}": _libm(f"a{name}") for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]},
    "arctan2": _libm("atan2"),
    "cbrt": Value("cbrt", lambda mp, x: mp.sign(x) * mp.cbrt(abs(x))),
    "exp2": Value("exp2", lambda mp, x: mp.power(2, x)),
    "log2": Value("log2", lambda mp, x: mp.log(x, 2)),
    "power": Value("pow", "power"),
    "logaddexp": Value(
        "({0} == {1} ? {0} + log(2.0) : fmax({0}, {1}) + log1p(exp(-fabs({0} - {1}))))", _logaddexp
    ),
    **probability_rows.VALUES,
    **gamma_rows.VALUES,
    **ode_rows.VALUES,
}


def _real_lambertw(x: Any) -> Any:
    w = require("scipy.special", "special", "lambertw").lambertw(x)
    if np.iscomplexobj(x):
        return w
    # The float nearest to -1/e lies just outside the domain, and stands for its edge.
    return np.where(x == -1 / math.e, -1.0, np.where(w.imag == 0, w.real, np.nan))


class Loops(NamedTuple):
    """One result of a ufunc. Where its first argument is whole, a loop for integers is preferred.

    SciPy's polynomials have such loops, which stay accurate at high degrees.
    """

    ufunc: np.ufunc
    output: int

    def positions(self) -> dict[str, int]:
        """Of the loops on doubles, by the kind of their first argument: "f" or "i".

        SciPy's integers are C longs, or on Windows long longs.
        """
        rest = f"{'d' * (self.ufunc.nin - 1)}->{'d' * self.ufunc.nout}"
        types = self.ufunc.types
        codes = (code for code in "dlq" if code + rest in types)
        return {np.dtype(code).kind: types.index(code + rest) for code in codes}

    def __call__(self, first: Any, *others: Any) -> Any:
        if self.ufunc.nout > 1:
            return self.ufunc(first, *others)[self.output]
        if any(map(np.iscomplexobj, others)):
            return self.ufunc(first, *others)
        first, *rest = np.broadcast_arrays(first, *others)
        is_whole, result = (np.floor(first) == first) & (abs(first) < 2**31), np.empty(first.shape)
        result[is_whole] = self.ufunc(first[is_whole].astype("l"), *(x[is_whole] for x in rest))
        given = (x[~is_whole] for x in (first, *rest))
        result[~is_whole] = self.ufunc(*given) if "f" in self.positions() else np.nan
        return result


def _betaincc(betainc: Callable[..., Any], a: Any, b: Any, x: Any) -> Any:
    lower = betainc(a, b, x)
    return np.where((lower < 0.9) | (x < 1e-8), 1 - lower, betainc(b, a, 1 - x))


@cache
def on_arrays(name: str) -> Callable[..., Any]:
    """Return a function for float and complex arrays, importing SciPy if it takes that."""
    if own := VALUES[name].arrays:
        return own
    if not VALUES[name].scipy:
        function: Callable[..., Any] = getattr(np, name)
        return function
    try:
        special = require("scipy.special", "special", name)
    except ImportError:
        if name not in ("erf", "erfc"):
            raise
        return np.vectorize(getattr(math, name), otypes=[float])
    if ufunc := VALUES[name].ufunc:
        home = special._ufuncs if ufunc.startswith("_") else special
        loops = Loops(bare_ufunc(getattr(home, ufunc)), VALUES[name].output)
        return cast("Callable[..., Any]", loops)
    if name == "betaincc" and not hasattr(special, name):  # before SciPy 1.12
        return partial(_betaincc, special.betainc)
    if name == "zeta":
        # The public zeta wraps this ufunc in Python, which would hold the GIL.
        function = getattr(special._ufuncs, "_zeta", special.zeta)
        return function
    return _real_lambertw if name == "lambertw" else getattr(special, name)
