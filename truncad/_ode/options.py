"""The checks of a solve's arguments."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._limits import whole_number
from .._number.hints import Operand
from .._number.operands import operand, value_of
from .._number.scalars import Kind, each_of, is_complex, kind_of
from .problem import Control, Real, order_for

EPSILON = 2.0**-52
REALS = int, float, np.bool_, np.integer, np.floating
SCIPY_METHODS = "RK23", "RK45", "DOP853", "Radau", "BDF", "LSODA"
# What only SciPy's implicit methods need.
UNUSED_OPTIONS = frozenset({"jac", "jac_sparsity", "lband", "uband", "min_step"})


class Limits(NamedTuple):
    """The options that bound the steps, as they were given."""

    rtol: Operand | None = None
    atol: Operand | None = None
    first_step: float | None = None
    max_step: float = math.inf
    max_steps: int | None = None


NO_LIMITS = Limits()


def check_method(method: Any, options: Iterable[str]) -> None:
    if getattr(method, "__name__", method) not in ("Taylor", *SCIPY_METHODS):
        raise ValueError(f"method must be 'Taylor' or one of SciPy's, not {method!r}; leave it out")
    if unknown := sorted(set(options) - UNUSED_OPTIONS):
        raise TypeError(f"solve_ivp has no option {unknown[0]!r}")


def checked_span(t_span: Any) -> tuple[Any, Any]:
    try:
        start, end = t_span
    except (TypeError, ValueError):
        raise ValueError(f"t_span must be two times, such as (0, 10), not {t_span!r}") from None
    start, end = _checked_time(start), _checked_time(end)
    if not (-math.inf < start < math.inf and end == end):
        raise ValueError(f"t_span must begin at a finite time and end at no NaN, not {t_span!r}")
    return start, end


def _checked_time(t: Any) -> Any:
    if type(t) in (float, int):
        return t
    own = operand(t)
    if own.ndim or is_complex(value_of(own)):
        raise ValueError(f"each end of t_span must be one real number, not {t!r}")
    return own[()]


def checked_start(y0: Any) -> Any:
    own = operand(y0)
    if not own.ndim or not own.shape[-1]:
        raise ValueError(
            f"y0 must have one or more equations on its last axis, not shape {own.shape}; "
            "write [y0] for a single one"
        )
    return own


def checked_times(t_eval: Any, start: Any, end: Any) -> Any:
    own = operand(t_eval)
    times, start, end = value_of(own), value_of(start)[()], value_of(end)[()]
    if own.ndim != 1 or is_complex(times):
        raise ValueError("t_eval must be 1-dimensional and real")
    if not ((min(start, end) <= times) & (times <= max(start, end))).all():
        raise ValueError("the values in t_eval must lie within t_span")
    if (times[1:] > times[:-1] if end < start else times[1:] < times[:-1]).any():
        raise ValueError("the values in t_eval must be sorted from the start of t_span to its end")
    return own


def checked_args(args: Any) -> tuple[Any, ...]:
    try:
        return () if args is None else tuple(args)
    except TypeError:
        raise TypeError(f"args must be a tuple such as (k,), not {args!r}") from None


def checked_events(events: Any) -> tuple[Callable[..., Any], ...]:
    own = tuple(events) if np.iterable(events) and not callable(events) else (events,)
    if not all(map(callable, own)):
        raise TypeError(f"events must be a function or a list of functions, not {events!r}")
    return own


def with_events(table: NDArray[Any], events: Sequence[Callable[..., Any]]) -> NDArray[Any]:
    """Their attributes are read at each solve."""
    table = table.copy()
    for row, event in zip(table[len(table) - len(events) :], events):
        terminal, direction = getattr(event, "terminal", None) or 0, getattr(event, "direction", 0)
        if not isinstance(terminal, REALS) or terminal % 1 or terminal < 0:
            raise ValueError(
                f"an event's terminal must be a boolean or a positive integer, not {terminal!r}"
            )
        if not isinstance(direction, REALS) or direction != direction:
            raise ValueError(f"an event's direction must be 1, -1 or 0, not {direction!r}")
        row[1:] = np.sign(float(direction)), terminal or math.inf
    return table


def check_not_recorded(kind: Kind) -> None:
    if kind == Kind.RECORDED:
        raise TypeError(
            "compile cannot record a solve, whose steps depend on its values; call ta.ODE on all "
            "the starts at once, with Numbers for the derivatives"
        )


def control_of(
    equations: int, real: Callable[[Any], Real], epsilon: Real, limits: Limits
) -> Control:
    """``real`` converts to the problem's precision, and no rtol is below ``epsilon``."""
    if real is float and all(map(operator.is_, limits, NO_LIMITS)):
        return _default_control(equations)
    return _control(equations, real, epsilon, limits)


@lru_cache(maxsize=64)
def _default_control(equations: int) -> Control:
    return _control(equations, float, EPSILON, NO_LIMITS)


def _control(equations: int, real: Callable[[Any], Real], epsilon: Real, limits: Limits) -> Control:
    rtol, atol, first_step, max_step, max_steps = limits

    def per_equation(given: Any, name: str) -> NDArray[Any]:
        own = value_of(epsilon if given is None else given)
        is_real = kind_of(own) != Kind.COMPLEX and own.shape in ((), (equations,))
        if not (is_real and np.all((own >= 0) & ((own < math.inf) | (name == "atol")))):
            raise ValueError(
                f"{name} must be a number of 0 or more, or one for each of the {equations} "
                f"equations, not {given!r}"
            )
        own = np.broadcast_to(own, equations)
        return own.astype(float) if real is float else each_of(real, own.astype(object))

    def length(given: Any, name: str) -> Real:
        own = value_of(math.inf if given is None else given)
        if own.ndim or is_complex(own) or not own > 0:
            raise ValueError(f"{name} must be a positive number, not {given!r}")
        return real(own.item())

    relative = np.maximum(per_equation(rtol, "rtol"), epsilon)
    tolerance = min(relative.min(), real(0.01))
    log_tolerance = (
        math.log2(tolerance) if real is float else float(tolerance.context.log(tolerance, 2))
    )
    return Control(
        relative,
        per_equation(atol, "atol"),
        tolerance,
        log_tolerance,
        order_for(log_tolerance),
        length(first_step, "first_step"),
        length(max_step, "max_step"),
        -1 if max_steps is None else min(whole_number(max_steps, "max_steps"), 2**62),
    )
