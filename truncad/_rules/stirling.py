"""Logarithms of powers and of gamma functions, in forms whose large parts cancel on paper."""

import math

from . import special, wide
from .asymptotic import bernoulli
from .elementary import HALF, pi
from .piecewise import at_least
from .term import Term, call

# From here on, eight terms of Stirling's series give 16 digits.
START, TERMS = 12, 8


def log_ratio(x: Term, y: Term, gap: Term | None = None) -> Term:
    """The value of log(x/y). ``gap`` is x − y, for a caller that knows it better."""
    x, y = x.value, y.value
    step = (x - y if gap is None else gap.value) / y
    is_near = abs(step) < HALF
    near = call("log1p", is_near.select(step, 0))
    far = wide.rescued(
        x,
        lambda: wide.is_out_of_range(x / y),
        lambda: call("log", x) - call("log", y),
        lambda: call("log", x / y),
    )
    return is_near.select(near, far)


def log_excess(w: Term, logarithm: Term) -> Term:
    """The value of log(1 + w) − w, given that logarithm."""
    w = w.value
    if not wide.has_range(w):
        return logarithm - w
    z, total = w / (2 + w), w.like(0)
    square = z.square()
    for n in range(15, 1, -2):  # log(1 + w) = 2 artanh z
        total = (total + 2 / n) * square
    return (abs(w) < 0.15).select(z * (total - w), logarithm - w)


def deviance(m: Term, x: Term, gap: Term | None = None) -> Term:
    """The value of m log(m/x) − m + x, for m ≥ 0. ``gap`` is as for `log_ratio` of x and m."""
    m, x = m.value, x.value
    gap = x - m if gap is None else gap.value
    divisor = m.equals(0).select(1, m)
    logarithm = log_ratio(x, divisor, m.equals(0).select(0, gap))
    return (abs(gap) < m).select(-m * log_excess(gap / divisor, logarithm), gap - m * logarithm)


def tail(a: Term) -> Term:
    """Stirling's series: log a! less a log a − a + log √(2πa)."""
    inverse, total = a.reciprocal(), a.like(0)
    square = inverse.square()
    for n in range(2 * TERMS, 0, -2):
        total = total * square + bernoulli(n) / (n * (n - 1))
    return total * inverse


def remainder(a: Term) -> Term:
    """The value of log a! − a log a + a, for a ≥ 0."""
    a = a.value
    logarithm = call("log", a.equals(0).select(1, a))
    plain = call("gammaln", a + 1) - a * (logarithm - 1)
    if a.machine.digits > 16:
        return plain
    series = tail(at_least(a, START)) + (logarithm + call("log", 2 * pi(a))) * HALF
    return (a < START).select(plain, series)


def log_quotient(top: Term, bottom: Term, gap: Term) -> Term:
    """log Γ(top) − log Γ(bottom) for positive arguments, where top − bottom = gap."""
    value = remainder(top) - remainder(bottom) - log_ratio(top, bottom, gap)
    value = value + gap.value * call("log", top) - deviance(bottom, top, gap)
    result = value
    if not bottom.is_value:
        slopes = _digamma_differences(top.value, bottom.value, gap.value, top.order)
        result = bottom.substituted_into([value, *(x / k for k, x in enumerate(slopes, start=1))])
    return result if gap.is_value else result + _change_of_gap(top, bottom, gap)


def _power_differences(top: Term, bottom: Term, gap: Term, count: int) -> list[Term]:
    """bottom⁻ˢ − top⁻ˢ for s from 1 to ``count``, as sums of terms of one sign."""
    p, q = top.reciprocal(), bottom.reciprocal()
    term = gap * p * q
    differences = [term]
    for _ in range(count - 1):
        term = term * p
        differences.append(differences[-1] * q + term)
    return differences


def _digamma_differences(top: Term, bottom: Term, gap: Term, count: int) -> list[Term]:
    """The Taylor coefficients of ψ(top + h) − ψ(bottom + h), by Euler-Maclaurin (DLMF §25.11)."""
    direct, terms = math.ceil(0.75 * top.machine.digits), top.machine.digits // 2
    last = _power_differences(top + direct, bottom + direct, gap, count + 2 * terms)
    sums = []
    for s in range(1, count + 1):
        total = last[s - 2] / (s - 1) if s > 1 else log_ratio(top + direct, bottom + direct, gap)
        total = total + last[s - 1] * HALF
        for n in range(2, 2 * terms + 1, 2):
            total = total + last[s + n - 2] * (bernoulli(n) * math.comb(s + n - 2, n - 1) / n)
        sums.append(total)
    for j in reversed(range(direct)):
        sums = [x + y for x, y in zip(sums, _power_differences(top + j, bottom + j, gap, count))]
    return [x * (-1) ** k for k, x in enumerate(sums)]


def _change_of_gap(top: Term, bottom: Term, gap: Term) -> Term:
    """The series of log Γ about top's value, at top's change less that at bottom's.

    This is `Term.substituted_into` for a difference, which keeps a small change of the gap.
    """
    slopes, zero = special.digamma_coefficients(top, top.order - 1), top.like(0)
    at_top, difference = slopes[-1] / top.order, zero
    for k in range(top.order, 0, -1):
        limit = top.order - k + 1
        difference = gap.chain(at_top, zero, k, limit) + bottom.chain(difference, zero, k, limit)
        if k > 1:
            at_top = top.chain(at_top, slopes[k - 2] / (k - 1), k, limit)
    return difference
