"""`scipy.integrate.quad`, and the multiple integrals that SciPy builds on it."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..._tools.quadrature.adaptive import Integral, Settings
from ..._tools.quadrature.driver import over_limits, reported
from ..block import lifted
from ..twin import Function, holds_lifted
from .callbacks import GaveNumbers, reaches_numbers, watched
from .calls import Call

CALLBACKS = "func", "gfun", "hfun", "qfun", "rfun", "ranges"
# QUADPACK's weights, as functions of t, wvar and the limits.
WEIGHTS: dict[str, Function] = {
    "cos": lambda t, w, a, b: np.cos(w * t),
    "sin": lambda t, w, a, b: np.sin(w * t),
    "alg": lambda t, w, a, b: (t - a) ** w[0] * (b - t) ** w[1],
    "alg-loga": lambda t, w, a, b: WEIGHTS["alg"](t, w, a, b) * np.log(t - a),
    "alg-logb": lambda t, w, a, b: WEIGHTS["alg"](t, w, a, b) * np.log(b - t),
    "alg-log": lambda t, w, a, b: WEIGHTS["alg-loga"](t, w, a, b) * np.log(b - t),
}


def quad(original: Function, /, *arguments: Any, **options: Any) -> Any:
    """Without Numbers it is SciPy's. With them, tolerances are relative, to each coefficient."""
    call = Call(original, arguments, options)
    if not reaches_numbers([*arguments, *options.values()]):
        with suppress(GaveNumbers):
            return call(func=_watched(call["func"]))
    result, count = _with_numbers(call)
    if not call["full_output"]:
        return reported(result)
    return result.value, result.error, {"neval": count}, *filter(None, [result.trouble])


def multiple(original: Function, /, *arguments: Any, **options: Any) -> Any:
    """With Numbers, SciPy's own recursion runs on the twin of `quad`."""
    if not reaches_numbers([*arguments, *options.values()]):
        call = Call(original, arguments, options)
        with suppress(GaveNumbers):
            return call(**{name: _watched(call[name]) for name in CALLBACKS if call.takes(name)})
    with lifted(original):
        return original(*arguments, **options)


def _watched(x: Any) -> Any:
    """An integrand, a limit or a list of ranges. QUADPACK calls a compiled integrand itself."""
    if type(x) in (list, tuple):
        return type(x)(map(_watched, x))
    is_compiled = isinstance(x, tuple) or any(own.__module__ == "ctypes" for own in type(x).__mro__)
    return watched(x) if callable(x) and not is_compiled else x


def _with_numbers(call: Call) -> tuple[Integral, int]:
    """The integral, and how often the integrand was called."""
    func, a, b, args, weight, wvar = (call[x] for x in ("func", "a", "b", "args", "weight", "wvar"))
    usual, count = Settings(call.original), 0
    points = () if call["points"] is None else call["points"]
    settings = usual._replace(
        tolerance=max(call["epsrel"], usual.tolerance),
        absolute=call["epsabs"] if call["epsabs"] > usual.tolerance else 0,
        limit=max(call["limit"], usual.limit),
        points=tuple(sorted({float(getattr(t, "value", t)) for t in points})),
    )
    # A weight that has derivatives, or whose ends do, becomes a factor of the integrand.
    is_factor = weight is not None and holds_lifted([a, b, wvar])
    if is_factor and (weight not in WEIGHTS or any(abs(end) == math.inf for end in (a, b))):
        raise TypeError(
            f"with weight={weight!r} over this range, wvar and the limits take no Numbers; "
            "change the variable so that the Numbers are in the integrand"
        )
    if weight is not None and not is_factor:
        rule = {name: call[name] for name in ("weight", "wvar", "wopts", "maxp1", "limlst")}
        settings = settings._replace(weighting=rule, points=())

    def integrand(t: Any, *args: Any) -> Any:
        nonlocal count
        count += 1
        return func(t, *args) * WEIGHTS[weight](t, wvar, a, b) if is_factor else func(t, *args)

    result = over_limits(integrand, a, b, args if isinstance(args, tuple) else (args,), settings)
    return result, count
