"""The regularised incomplete beta functions, and Fisher's F law.

Throughout, y is 1 − x, which a caller may know better than that difference.
"""

import math

from . import densities, half_line, wide
from .densities import TwoPowers, from_zero, off_zero
from .elementary import HALF, log, log1p
from .gamma_quotients import Factored, beta, damped_quotient, most_factors, reciprocal_gamma
from .piecewise import at_least
from .stirling import deviance, log_excess, log_ratio, remainder, tail
from .term import Term, call, is_constant, require_value
from .wide import Wide, narrowed, size_from_log, size_of


def _logarithms(x: Term, y: Term) -> tuple[Term, Term]:
    """Both come from the smaller."""
    is_left = x < y
    small = is_left.select(x.value, y.value)
    own, other = call("log", small), call("log1p", -small)
    return is_left.select(own, other), is_left.select(other, own)


def _mass(a: Term, b: Term, x: Term, y: Term) -> Wide:
    """The value of xᵃ yᵇ (a + b)! / (a! b!), from the deviances as in Loader's binomial law."""
    is_left = x < y
    a, b = is_left.select(a.value, b.value), is_left.select(b.value, a.value)
    total = a + b
    scale = at_least(total, 1)
    x, lost = off_zero(is_left.select(x.value, y.value), a, scale)
    gap = scale * x - a
    deviances = deviance(a, scale * x) + deviance(b, scale * (1 - x), (scale - total) - gap)
    remainders = remainder(total) - remainder(a) - remainder(b)
    return size_from_log(remainders - deviances + deviance(total, scale)).times(lost)


def _is_count(a: Term) -> Term:
    """Whether a is a constant for which `quotient` multiplies out a polynomial."""
    return is_constant(a) & (a <= most_factors(a))


def _shape(a: Term, b: Term, x: Term, y: Term, y_share: Term | int = 1) -> Term:
    """xᵃ yᵇ / (a B(a, b)) as a series in a and b, over its value; with that share of log yᵇ."""
    log_x, log_y = _logarithms(x, y)
    log_y = log_y * y_share

    def by_gammas() -> Term:
        is_first = _is_count(a) | ((a < b) & ~_is_count(b))
        slope = is_first.select(log_x, log_y) + call("log", a.value + b.value + 1)
        base, gap = is_first.select(b, a + 1), is_first.select(a, b - 1)
        rising = damped_quotient(a + b, base, gap, -is_first.select(log_y, log_x))
        rest = reciprocal_gamma(is_first.select(a + 1, b), slope)
        return rising.times(rest).times(Factored(a.like(1), a * log_x + b * log_y)).shape()

    def by_stirling() -> Term:
        """Near the median the slopes are small differences of large logarithms."""
        total, zero = a.value + b.value, a.like(0)
        gap = x.value * b.value - y.value * a.value
        in_a = log1p(b / a).with_value(log_ratio(total * x, a, gap))
        in_b = log1p(a / b).with_value(log_ratio(total * y, b, -gap))
        exponent = a.chain(in_a, zero) + b.chain(in_b, zero) - (log(a) + in_b) * HALF
        return (exponent + tail(a + b) - tail(a) - tail(b)).exponential(a.like(1))

    least = 100 + 4 * a.order
    return wide.rescued(a, lambda: (a > least) & (b > least), by_stirling, by_gammas)


def _leading_term(a: Term, b: Term, x: Term, y: Term) -> Wide:
    """The value of xᵃ yᵇ / (a B(a, b))."""
    return _mass(a, b, x, y).times(size_of(b.value / (a.value + b.value)))


def density(a: Term, b: Term, x: Term, y: Term) -> Wide:
    """xᵃ⁻¹ yᵇ⁻¹ / B(a, b) at x's value, as a series in a and b."""
    size = _leading_term(a, b, x, y).times(size_of(x.value * y.value).reciprocal())
    if a.is_value and b.is_value:
        return size.times(size_of(a))
    return size.times(a * _shape(a, b, x, y))


def _by_series(a: Term, b: Term, x: Term) -> Term:
    """a x⁻ᵃ B(a, b) I, for a < 1. Its change with b is as small as a, term by term."""
    term, total = a.like(1), a.like(0)
    for n in range(1, math.ceil(a.machine.digits * math.log2(10)) + 2 * a.order):
        term = term * ((n - b) * (x / n))
        total = total + term / (a + n)
    return 1 + a * total


def _by_quadrature(a: Term, b: Term, x: Term, y: Term, log_y: Term) -> Term:
    """a x⁻ᵃ y⁻ᵇ B(a, b) I, with t = x exp(−v), times the change of exp(b · log_y).

    Where a varies, integration by parts removes the pole at a = 0.
    """
    by_parts = ~is_constant(a)
    odds, near, far = x / y, a.value + by_parts, b.value - (1 + by_parts)
    slope, spread = near - far * odds, at_least(far, 0)
    rate = at_least(slope, 0) + near / (1 + near * (spread / (near + spread))).root()
    unit = (rate < near).select(rate, near).reciprocal()
    total, is_bell = a.like(0), far > 0
    for w, weight in half_line.nodes(a):
        v = w * unit
        fall = -call("expm1", -v)
        logarithm = call("log1p", odds * fall)
        # For large parameters the two terms of the plain exponent are large, and nearly cancel.
        excess = log_excess(odds * fall, logarithm) + odds * log_excess(-fall, -v)
        exponent = (is_bell & (slope > 0)).select(
            far * excess - slope * v, far * logarithm - near * v
        )
        change = b * (logarithm + log_y) - a * v
        total = total + change.exponential(call("exp", exponent) * weight)
    return by_parts.select(1 + (b - 1) * (odds * unit) * total, a * unit * total) / y


def _is_lower_better(a: Term, b: Term, x: Term, y: Term) -> Term:
    """Mostly the smaller tail. But a tail has poles in its own parameter that cancel."""

    def beside_count(own: Term, count: Term, near: Term, far: Term, logarithm: Term) -> Term:
        """The other tail is then entire, and serves until this one is small beside those poles."""
        own, count = own.value, at_least(count, 1)
        growth = (count - 1) * call("log", far * (own + count * HALF)) - call("gammaln", count)
        is_steep = -(own + 1) * logarithm - at_least(growth, 0) > 0.3 * own.order
        return is_steep & (near.value * count < far.value * at_least(own, 1))

    log_x, log_y = _logarithms(x, y)
    is_smaller = x.value * at_least(b - 2.5, 0.1) < y.value * at_least(a - 2.5, 0.1)
    is_lower = (_is_count(a) & (a >= 1)).select(~beside_count(b, a, y, x, log_y), is_smaller)
    return (_is_count(b) & (b >= 1)).select(beside_count(a, b, x, y, log_x), is_lower)


def change_with_shape(a: Term, b: Term, x: Term, y: Term) -> Term:
    """The change of I with a and b, at x's value."""
    is_lower = _is_lower_better(a, b, x, y)
    a, b = is_lower.select(a, b), is_lower.select(b, a)
    x, y = is_lower.select(x.value, y.value), is_lower.select(y.value, x.value)
    _, log_y = _logarithms(x, y)
    is_short = a < 1
    # Beside a short polynomial in b, part of yᵇ goes under the integral, whose series it cancels.
    share = is_short.select(0, _is_count(a).select(1 - 1 / a.value, 1))
    rest = is_short.patch(
        lambda: _by_series(a, b, x) * call("exp", -b.value * log_y),
        lambda: _by_quadrature(a, b, x, y, log_y * (1 - share)),
    )
    own = narrowed(_leading_term(a, b, x, y).times(_shape(a, b, x, y, share) * rest))
    return (own * is_lower.select(1, -1)).with_value(0)


def _incomplete(a: Term, b: Term, x: Term, value: Term, sign: int) -> Term:
    if a.is_value and b.is_value and x.is_value:
        return value
    y, zero = 1 - x, x.like(0)
    is_left = x <= HALF
    side, near = is_left.select(1, -1), is_left.select(x, y)

    def along_x(a: Term, b: Term) -> Term:
        if x.is_value:
            return zero
        p, q = is_left.select(a, b) - 1, is_left.select(b, a) - 1
        kappa = -near.value / (1 - near.value)
        own = TwoPowers(density(a, b, x, y), side * near.value, p, kappa, q, zero)
        return densities.change(x, own)

    def inside() -> Term:
        return densities.with_shapes(along_x, lambda: change_with_shape(a, b, x, y), a, b)

    def at_ends() -> Term:
        if x.is_value:
            return zero
        p, q = is_left.select(a, b), is_left.select(b, a)
        return from_zero(p, near, beta(a, b).reciprocal(), 1 - q, -1) * side

    return (near.equals(0).patch(at_ends, inside) * sign).with_value(value)


def betainc(a: Term, b: Term, x: Term) -> Term:
    return _incomplete(a, b, x, call("betainc", a, b, x), 1)


def betaincc(a: Term, b: Term, x: Term) -> Term:
    return _incomplete(a, b, x, call("betaincc", a, b, x), -1)


def fisher(name: str, first: Term, second: Term, x: Term) -> Term:
    """I(first / 2, second / 2) at z / (1 + z), where z = x · first / second."""
    for count in (first, second):
        require_value(count, f"the degrees of freedom of {name}, though there is one of betainc")
    value = call(name, first, second, x)
    if x.is_value:
        return value
    a, b, scale = first * HALF, second * HALF, first / second
    z, zero = x * scale, x.like(0)

    def inside() -> Term:
        y = (1 + z.value).reciprocal()
        w = z.value * y
        size = density(a, b, w, y).times(size_of(y)).times(size_of(y * scale))
        return densities.change(x, TwoPowers(size, x.value, a - 1, w, -(a + b), zero))

    def at_ends() -> Term:
        return (x > 0).patch(
            lambda: zero, lambda: from_zero(a, z, beta(a, b).reciprocal(), -(a + b), 1)
        )

    is_end = x.equals(0) | x.equals(math.inf)
    return (is_end.patch(at_ends, inside) * (1 if name == "fdtr" else -1)).with_value(value)
