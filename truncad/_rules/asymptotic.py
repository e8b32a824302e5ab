"""The gamma functions and exprel, where their values or Taylor coefficients leave the range."""

import math
from fractions import Fraction
from functools import cache

from . import wide
from .elementary import log
from .term import Term, call, order_of
from .wide import Wide, Zoom

# The terms of the Euler-Maclaurin formula: before its tail, and in it.
DIRECT_TERMS, TAIL_TERMS = 12, 8


@cache
def bernoulli(n: int) -> Fraction:
    if n == 0:
        return Fraction(1)
    return -sum((math.comb(n + 1, k) * bernoulli(k) for k in range(n)), Fraction(0)) / (n + 1)


def gamma(x: Term) -> Wide:
    value = call("gamma", x)
    is_negative = (x < 0) & call("fmod", call("floor", x), 2).differs(0)
    return Wide.exp(call("gammaln", x)).times(is_negative.select(-1, 1)).unless_in_range(value)


def gammaln(a: Term) -> Term:
    """For a next to 0 or far to the right, as are `digamma`'s. Neither has the true value."""
    is_small, size = a < 1, a * call("copysign", 1, a)
    return wide.times_logarithm(is_small.select(-1, a), size) - is_small.select(0, a)


def digamma(a: Term) -> Term:
    return (a < 1).patch(lambda: _minus_reciprocal(a), lambda: wide.times_logarithm(a.like(1), a))


def _minus_reciprocal(a: Term) -> Term:
    return wide.scaled_power(a, a.like(-1), Wide.of(-a.value).reciprocal())


def exprel(a: Term) -> Term:
    """Where one of the two terms of exp(a) − 1 is lost in the other."""

    def right() -> Term:
        size = Wide.exp(a).times(Wide.of(a.value).reciprocal())
        return wide.scaled_exponential(a - log(a), size)

    return (a > 0).patch(right, lambda: _minus_reciprocal(a))


def polygamma(n: Term, a: Term) -> Term:
    """For a > −1/2, from xˢ ζ(s, x) = Σ (x / (x + j))ˢ with an Euler-Maclaurin tail."""
    x, zoom = a.value, Zoom(wide.exponent_of(a), a)
    near, end = zoom.into(a), x + DIRECT_TERMS
    ratios = [x / (x + j) for j in range(1, DIRECT_TERMS + 1)]
    terms = [call("power", ratio, n + 1) for ratio in ratios]
    # The sums grow like x, so that factor joins the exponent.
    excess = (x > 1).select(zoom.length, 0)
    coefficients, factor = [], wide.shifted(a.like(1), -excess)
    for k in range(order_of(a) + 1):
        s = n + (k + 1)
        tail, rising = end / (s - 1) + 0.5, s / end
        for m in range(1, TAIL_TERMS + 1):
            tail = tail + rising * (float(bernoulli(2 * m)) / math.factorial(2 * m))
            rising = rising * ((s + (2 * m - 1)) / end) * ((s + 2 * m) / end)
        total = sum(terms[:-1], terms[-1] * tail) + 1
        coefficients.append(total * factor)
        factor = factor * (s / (near.value * -(k + 1)))
        terms = [term * ratio for term, ratio in zip(terms, ratios)]
    size = gamma(n + 1).times(Wide.power(-x, -(n + 1)))
    return zoom.back(size.times(Wide(near.substituted_into(coefficients), excess)))
