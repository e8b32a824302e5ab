"""Entropies and the Box-Cox transforms: logarithms whose limits at 0 are part of the function."""

import math

from . import elementary, piecewise, powers, special, wide
from .stirling import deviance, log_ratio
from .term import Term, call, is_constant


def _unless(is_outside: Term, slope: Term) -> Term:
    return slope * is_outside.select(math.nan, 1)


def _is_zero(x: Term) -> Term:
    """Throughout, so that it silences a logarithm that has no value."""
    return x.equals(0) & is_constant(x)


def entr(x: Term) -> Term:
    logarithm = elementary.log(_is_zero(x).select(1, x))
    inside = x.equals(0).select(0, -x.value * logarithm.value)
    return x.chain(_unless(x < 0, -1 - logarithm), (x < 0).select(-math.inf, inside))


def xlog1py(x: Term, y: Term) -> Term:
    y = (_is_zero(x) & ((y <= -1) | y.equals(math.inf))).select(0, y)
    logarithm, zero = elementary.log1p(y), x.like(0)
    value = (x.equals(0) & ~piecewise.is_nan(y)).select(0, x.value * logarithm.value)
    result = x.chain(logarithm, value)
    return result if y.is_value else result + y.chain(x / (1 + y), zero)


def _divergence(x: Term, y: Term, is_full: bool) -> Term:
    """x log(x/y), and if ``is_full`` also y − x."""
    is_zero, zero = _is_zero(x), x.like(0)
    is_outside = (x < 0) | (y < 0) | (y.equals(0) & x.differs(0))
    above, below = is_zero.select(1, x), is_zero.select(1, y)
    logarithm = log_ratio(above, below)
    inside = deviance(above, below) if is_full else x.value * logarithm
    value = x.equals(0).select(y.value if is_full else 0, inside)
    value = (piecewise.is_nan(x) | piecewise.is_nan(y)).select(
        math.nan, is_outside.select(math.inf, value)
    )
    series = (elementary.log(above) - elementary.log(below)).with_value(logarithm)
    result = x.chain(_unless(is_outside, series if is_full else series + 1), value)
    if y.is_value:
        return result
    slope = -x / below
    if is_full:
        slope = slope.with_value(is_zero.select(1, (y.value - x.value) / below.value))
    return result + y.chain(_unless(is_outside, slope), zero)


def rel_entr(x: Term, y: Term) -> Term:
    return _divergence(x, y, is_full=False)


def kl_div(x: Term, y: Term) -> Term:
    return _divergence(x, y, is_full=True)


def _box_cox(base: Term, logarithm: Term, exponent: Term, value: Term) -> Term:
    """(baseᵉ − 1) / e, given the value of log base. The change in e comes first."""
    result, zero = value, base.like(0)
    if not exponent.is_value:

        def at_zero() -> Term:
            return _unless(exponent <= 0, -exponent.reciprocal())

        result = base.equals(0).patch(
            at_zero, lambda: logarithm * special.exprel(exponent * logarithm)
        )
        result = result.with_value(value)
    if base.is_value:
        return result
    if exponent.is_value:
        slope = powers.power(base, exponent - 1)
        if wide.has_range(base):  # a base that is a sum has lost what its logarithm keeps
            lost = (abs(logarithm) < 1).select(logarithm - call("log", base), 0)
            slope = slope * call("exp", (exponent - 1) * lost)
        return base.chain(slope, value)
    change = base.chain_over(base, zero)
    factor = elementary.exp(exponent * logarithm)
    return result + factor * change * special.exprel(exponent * change)


def boxcox(x: Term, exponent: Term) -> Term:
    return _box_cox(x, call("log", x), exponent, call("boxcox", x, exponent))


def boxcox1p(x: Term, exponent: Term) -> Term:
    return _box_cox(1 + x, call("log1p", x), exponent, call("boxcox1p", x, exponent))
