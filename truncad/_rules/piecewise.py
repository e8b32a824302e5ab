"""Functions with kinks and jumps. The rule table says which branch each takes there."""

import math

from .term import Term, call


def is_nan(a: Term) -> Term:
    return a.differs(a)


def is_negative(a: Term) -> Term:
    """True for -0.0 too."""
    return call("copysign", 1, a) < 0


def is_whole(a: Term) -> Term:
    return a.equals(call("floor", a.real))


def at_least(a: Term, low: Term | float) -> Term:
    """The larger of two values."""
    return (a < low).select(low, a.value)


def _is_below(a: Term, b: Term) -> Term:
    """As a < b, but true too where a touches b from below, without crossing it."""
    if max(a.machine.degree(x.series) for x in (a, b)) < 2:
        return a < b
    return a.equals(b).patch(lambda: (a - b).is_peak(), lambda: a < b)


def absolute_slope(a: Term) -> Term:
    return _is_below(a, a.like(0)).select(-1, 1)


def absolute(a: Term) -> Term:
    # Adding 0 clears the sign of -0.0, which takes the branch of +0.0.
    return a * absolute_slope(a) + 0


def copysign(a: Term, b: Term) -> Term:
    return absolute(a) * call("copysign", 1, b)


def sign(a: Term) -> Term:
    return is_nan(a).select(a.value, (a > 0) - (a < 0))


def heaviside(a: Term, at_zero: Term) -> Term:
    return a.equals(0).select(at_zero, is_nan(a).select(a.value, a > 0))


def maximum(a: Term, b: Term) -> Term:
    return (_is_below(a, b) | is_nan(b)).select(b, a)


def minimum(a: Term, b: Term) -> Term:
    return (_is_below(b, a) | is_nan(b)).select(b, a)


def fmax(a: Term, b: Term) -> Term:
    return (_is_below(a, b) | is_nan(a)).select(b, a)


def fmin(a: Term, b: Term) -> Term:
    return (_is_below(b, a) | is_nan(a)).select(b, a)


def where(condition: Term, a: Term, b: Term) -> Term:
    return condition.value.select(a, b)


def ceil(a: Term) -> Term:
    return -call("floor", -a.value)


def trunc(a: Term) -> Term:
    return call("copysign", call("floor", abs(a)), a)


def _floored_remainder(a: Term, b: Term) -> Term:
    rest = call("fmod", a, b)
    wraps = rest.differs(0) & (rest < 0).differs(b < 0)
    return call("copysign", wraps.select(rest + b.value, rest), b)


def _times_contained(a: Term, b: Term, rest: Term) -> Term:
    whole = call("rint", (a.value - rest) / b.value)
    # Against an infinite divisor, a dividend of the other sign leaves all of it.
    return abs(rest).equals(math.inf).select(-1, whole)


def floor_divide(a: Term, b: Term) -> Term:
    whole = _times_contained(a, b, _floored_remainder(a, b))
    return b.equals(0).select(a.value / b.value, whole)


def remainder(a: Term, b: Term) -> Term:
    rest = _floored_remainder(a, b)
    return (a - b * _times_contained(a, b, rest)).with_value(rest)


def fmod(a: Term, b: Term) -> Term:
    rest = call("fmod", a, b)
    return (a - b * _times_contained(a, b, rest)).with_value(rest)
