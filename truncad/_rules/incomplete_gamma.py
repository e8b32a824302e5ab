"""The regularised incomplete gamma functions, and the chi-squared and Poisson laws."""

import math

from . import densities, hankel, wide
from .densities import TwoPowers, from_zero, off_zero
from .elementary import HALF
from .gamma_quotients import Factored, reciprocal_gamma
from .piecewise import at_least
from .stirling import deviance, log_ratio, remainder
from .term import Term, call, require_value
from .wide import Wide, narrowed, size_from_log, size_of

# The highest degree that the usual contour serves.
FIRST_CONTOUR = 8


def density(a: Term, x: Term) -> Wide:
    """xᵃ⁻¹ e⁻ˣ / Γ(a) at x's value, as a series in a."""
    x = x.value
    raised, rest = off_zero(x, a, x.like(1))
    size = size_from_log(-deviance(a, raised) - remainder(a)).times(rest)
    size = size.times(size_of(x).reciprocal())
    if a.is_value:
        return size.times(size_of(a))
    logarithm = call("log", x)
    power = Factored(a.like(1), a * logarithm)
    return size.times(a * reciprocal_gamma(a + 1, logarithm).times(power).shape())


def _change_with_shape(a: Term, x: Term) -> Term:
    """P(a, x) is the integral of exp(t − x) (x/t)ᵃ / (t − x) round x and the negative axis.

    The residue at x is 1, whatever a is. So one contour serves both tails, and the middle.
    """
    x = x.value

    def on_contour(lead: Term | int, order: int) -> list[Term]:
        vertex = a.value + lead
        centre = log_ratio(x, vertex)
        size = size_from_log(-deviance(vertex, x) - (vertex - a.value) * centre)
        return [narrowed(size.times(c)) for c in hankel.coefficients(a, vertex, centre, order, x)]

    coefficients = on_contour(hankel.LEAD, min(a.order, FIRST_CONTOUR))
    while (known := len(coefficients)) <= a.order:
        # The saddle points of the later degrees lie further towards x.
        order = min(a.order, 2 * (known - 1))
        lead = at_least(0.45 * (x - a.value), hankel.LEAD)
        coefficients += on_contour((lead > 0.45 * order).select(0.45 * order, lead), order)[known:]
    return a.substituted_into([a.like(0), *coefficients[1:]])


def _incomplete(a: Term, x: Term, value: Term, sign: int) -> Term:
    if a.is_value and x.is_value:
        return value
    zero = a.like(0)

    def along_x(a: Term) -> Term:
        if x.is_value:
            return zero
        return densities.change(x, TwoPowers(density(a, x), x.value, a - 1, zero, zero, -x.value))

    def inside() -> Term:
        return densities.with_shapes(along_x, lambda: _change_with_shape(a, x), a)

    def at_ends() -> Term:
        if x.is_value:
            return zero
        return (x > 0).patch(lambda: zero, lambda: from_zero(a, x, call("rgamma", a), zero - 1, 0))

    is_end = x.equals(0) | x.equals(math.inf)
    if wide.has_range(x):  # nothing is left of the density, and the ratio could overflow
        is_end = is_end | (x > 1e30 * (a.value + 1))
    return (is_end.patch(at_ends, inside) * sign).with_value(value)


def gammainc(a: Term, x: Term) -> Term:
    return _incomplete(a, x, call("gammainc", a, x), 1)


def gammaincc(a: Term, x: Term) -> Term:
    return _incomplete(a, x, call("gammaincc", a, x), -1)


def chdtr(v: Term, x: Term) -> Term:
    return gammainc(v * HALF, x * HALF)


def chdtrc(v: Term, x: Term) -> Term:
    return gammaincc(v * HALF, x * HALF)


def _events(k: Term) -> Term:
    require_value(k, "the count k of a Poisson law")
    return (k < 0).select(math.nan, call("floor", k) + 1)


def pdtr(k: Term, m: Term) -> Term:
    return gammaincc(_events(k), m)


def pdtrc(k: Term, m: Term) -> Term:
    return gammainc(_events(k), m)
