"""SciPy's integrators, for a problem that has Numbers in it."""

from __future__ import annotations

import functools
import math
import sys
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from ..._number.operands import operand
from ..twin import Function
from .callbacks import GaveNumbers, reaches_numbers, watched


def _watched(f: Any) -> Any:
    """A right-hand side, an event with its attributes, or a list of events."""
    if not callable(f):
        return [_watched(each) for each in f] if isinstance(f, (list, tuple)) else f
    own = functools.wraps(f)(watched(f))
    vars(own).update((x, getattr(f, x)) for x in ("terminal", "direction") if hasattr(f, x))
    return own


def _or_ours(
    original: Function,
    ours: Function,
    callbacks: dict[int, str],
    arguments: tuple[Any, ...],
    options: dict[str, Any],
) -> Any:
    """``callbacks`` has the position and the name of each argument that holds functions."""
    if not reaches_numbers([*arguments, *options.values()]):
        positional = [_watched(x) if i in callbacks else x for i, x in enumerate(arguments)]
        named = {key: _watched(x) if key in callbacks.values() else x for key, x in options.items()}
        with suppress(GaveNumbers):
            return original(*positional, **named)
    return ours(*arguments, **options)


def solve_ivp(original: Function, *arguments: Any, **options: Any) -> Any:
    return _or_ours(original, _solve_ivp, {0: "fun", 6: "events"}, arguments, options)


def odeint(original: Function, *arguments: Any, **options: Any) -> Any:
    return _or_ours(original, _odeint, {0: "func"}, arguments, options)


def _solve_ivp(*arguments: Any, **options: Any) -> Any:
    from ..._ode import solver

    return solver.solve_ivp(*arguments, **options)


def _odeint(
    func: Function,
    y0: Any,
    t: Any,
    args: tuple[Any, ...] = (),
    Dfun: Any = None,
    col_deriv: Any = 0,
    full_output: Any = 0,
    ml: Any = None,
    mu: Any = None,
    rtol: Any = None,
    atol: Any = None,
    tcrit: Any = None,
    h0: float = 0.0,
    hmax: float = 0.0,
    hmin: float = 0.0,
    ixpr: int = 0,
    mxstep: int = 0,
    mxhnil: int = 0,
    mxordn: int = 12,
    mxords: int = 5,
    printmessg: Any = 0,
    tfirst: bool = False,
) -> Any:
    """The options that tune LSODA have no bearing on the Taylor method."""
    times, start = np.atleast_1d(operand(t)), np.atleast_1d(operand(y0))
    if start.ndim > 1:
        raise ValueError("Initial condition y0 must be one-dimensional.")
    result = _solve_ivp(
        func if tfirst else lambda t, y, *rest: func(y, t, *rest),
        (times[0], times[-1]),
        start[None],  # as one of an ensemble, it is NaN at the times that it does not reach
        t_eval=times,
        args=args,
        rtol=rtol,
        atol=atol,
        first_step=abs(h0) or None,
        max_step=hmax or math.inf,
    )
    message = "Integration successful." if result.success[0] else result.message[0]
    if not result.success[0]:
        kind = getattr(sys.modules["scipy.integrate"], "ODEintWarning", RuntimeWarning)
        warnings.warn(message, kind, stacklevel=5)
    y = result.y[0].T
    return (y, {"message": message, "nst": result.nsteps, "nfe": result.nfev}) if full_output else y
