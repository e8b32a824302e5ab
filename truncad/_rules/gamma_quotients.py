"""1/Γ, and the quotients of gamma functions: `poch`, `beta`, `betaln` and `binom`.

Each is a factor times an exponential. The factor holds the zeros and poles that lie near the
point, whose logarithms would cancel. The exponent holds the rest, and all of the size.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from . import elementary, half_line, hankel, piecewise, powers, special, wide
from .elementary import HALF, pi
from .linear_ode import in_units
from .piecewise import at_least
from .stirling import log_quotient
from .term import Term, call, is_constant
from .wide import Wide, narrowed, size_from_log

# Up to this order the poles of log Γ cost 1/Γ two digits at most.
LOW_ORDER = 4
# The most linear factors that are multiplied out.
MAX_FACTORS = 64


class Factored(NamedTuple):
    """factor · exp(exponent)."""

    factor: Term
    exponent: Term

    def times(self, other: Factored) -> Factored:
        return Factored(self.factor * other.factor, self.exponent + other.exponent)

    def reciprocal(self) -> Factored:
        return Factored(self.factor.reciprocal(), -self.exponent)

    def shape(self) -> Term:
        """The series over its value."""
        return self.factor / self.factor.value * self.exponent.exponential(self.factor.like(1))

    def multiplied(self) -> Term:
        size = size_from_log(self.exponent)
        return narrowed(Wide(self.factor * self.exponent.exponential(size.mantissa), size.exponent))


def _half_turns(x: Term) -> tuple[Term, Term]:
    """sin πx and cos πx, with the sine's zeros exact."""
    whole = call("rint", x)
    sign = 1 - 2 * abs(call("fmod", whole, 2))
    sine, cosine = elementary.sin_cos((x - whole) * pi(x))
    return sine * sign, cosine * sign


def _by_reflection(x: Term) -> Factored:
    """1/Γ(x)."""
    is_left = x < HALF
    factor = is_left.patch(lambda: _half_turns(x)[0] / pi(x), lambda: x.like(1))
    return Factored(factor, special.gammaln(is_left.select(1 - x, x)) * is_left.select(1, -1))


def reciprocal_gamma(x: Term, slope: Term) -> Factored:
    """1/Γ(x), in the form that best suits a product with about exp(slope · x)."""
    plain = _by_reflection(x)
    if x.is_value or x.order <= LOW_ORDER:
        return plain
    vertex, slope = at_least(x, 0) + hankel.LEAD, slope.value
    logarithm = call("log", vertex)
    size = vertex - x.value * logarithm

    def by_contour() -> Term:
        _, *rest = hankel.coefficients(x, vertex, slope - logarithm, x.order)
        return x.substituted_into([call("rgamma", x) * call("exp", -size), *rest])

    is_near = (x > -4) & (x < min(x.order, MAX_FACTORS))
    exponent = is_near.select((x * -slope).with_value(size), plain.exponent)
    return Factored(is_near.patch(by_contour, lambda: plain.factor), exponent)


def share(part: Term, whole: Term, rest: Term) -> Term:
    """part / whole, where whole = part + rest. The smaller share has the sharper derivatives."""
    is_most = abs(rest) < abs(part)
    quotient = is_most.select(-rest, part) / whole
    return quotient.with_value(part.value / whole.value)


def _sine_quotient(top: Term, bottom: Term, gap: Term) -> Term:
    """sin(π bottom) / sin(π top), which is ±1 for a constant whole gap, even at their zeros."""
    sine, cosine = _half_turns(gap)
    is_whole = sine.equals(0) & is_constant(gap)
    top_sine, top_cosine = _half_turns(is_whole.select(HALF, top))
    plain = _half_turns(bottom)[0] / top_sine
    near = cosine - top_cosine * sine / top_sine
    return (2 * abs(sine) < abs(top_sine)).select(near, plain)


def most_factors(like: Term) -> int:
    return min(like.order + 4, MAX_FACTORS)


def quotient(top: Term, base: Term, gap: Term, offset: Term | int = 0) -> Factored:
    """Γ(top) / Γ(bottom), where bottom = base + offset = top − gap.

    Each is given, as any may be a small number that a sum would round away.
    """
    bottom, usual = base + offset, _by_factors(top, base, gap, offset)
    if bottom.is_value or not LOW_ORDER < top.order <= MAX_FACTORS or not wide.has_range(top):
        return usual
    # Near and past the degree of the gap, the polynomial's product with the rest cancels.
    is_broken = is_constant(gap) & gap.differs(call("rint", gap))
    is_own = is_broken & (gap > 2) & (gap < most_factors(top)) & (top > 2)
    return Factored(
        is_own.patch(lambda: _by_integrals(top, base, gap.value, offset), lambda: usual.factor),
        is_own.select(gap.value * call("log", top), usual.exponent),
    )


def _by_integrals(top: Term, base: Term, gap: Term, offset: Term | int) -> Term:
    """The quotient over the value of top^gap, for a constant gap.

    For k > g, derivative k of Γ(z) / Γ(z − g) is ∫ (−t)ᵏ exp(−zt) (1 − exp(−t))⁻ᵍ⁻¹ dt / Γ(−g),
    by DLMF 5.12.1. So g rises to the gap in steps of 1, each of which is a linear factor, and
    every coefficient starts from its integral at the last g that has one.
    """
    z, count, order = top.value, call("rint", gap), top.order
    fraction, sums = gap - count, [gap.like(0)] * (order + 1)
    for w, weight in half_line.nodes(top, least_power=-0.5):
        fall = -z * call("expm1", -w / z)
        term, ratio = call("exp", -w) * call("power", fall, -fraction) * weight, w / fall
        for k in range(order + 1):
            sums[k] = sums[k] + term
            term = term * (count >= k).select(ratio, w)
    c, factor = [], call("rgamma", 1 - fraction)
    for k, total in enumerate(sums):
        c.append(total * factor)
        factor = factor * (count >= k).select(fraction + k, -1) / (k + 1)
    for j in range(most_factors(top) + 1):
        root = (base.value + (count - j + offset).value) / z
        for k in range(min(j, order), -1, -1):
            c[k] = (count >= j).select(root * c[k] + (c[k - 1] if k else 0), c[k])
    return in_units(top, z, c)


def damped_quotient(top: Term, base: Term, gap: Term, decay: Term) -> Factored:
    """As `quotient`, in the form that best suits a product with about exp(−decay · base)."""
    if top.order <= LOW_ORDER:
        return quotient(top, base, gap)
    return _by_factors(top, base, gap, 0, decay)


def _dampers(base: Term, count: Term, decay: Term) -> list[Term]:
    """A share of the decay for each linear factor, which about cancels that factor's slope.

    The whole polynomial's product with the whole exponential would cancel by many digits.
    """
    slopes = [(count > j) / (abs(base + j) + 1) for j in range(most_factors(base))]
    share = decay / at_least(sum(slopes, base.like(1e-300)), decay)
    return [(base * (slope * share)).with_value(0) for slope in slopes]


def _by_factors(
    top: Term, base: Term, gap: Term, offset: Term | int, decay: Term | None = None
) -> Factored:
    """The whole part of the gap is a polynomial, whose coefficients end where its degree does."""
    most = most_factors(top)
    count = at_least(call("rint", gap), 0)
    count = (count > most).select(most, count)
    scale, factor = abs(base + offset) + count + 1, top.like(1)
    dampers = [] if decay is None else _dampers(base, count, decay)
    for j in range(most):
        linear = (count > j).select((base + (offset + j)) / scale, 1)
        factor = factor * (linear * (-dampers[j]).exponential(top.like(1)) if dampers else linear)
    gap = gap - count
    is_done = gap.equals(0) & is_constant(gap)
    bottom = base + (count + offset)
    rest = _rest_of_quotient(is_done.select(1, top), is_done.select(1, bottom), gap)
    return rest.times(Factored(factor, sum(dampers, count * call("log", scale))))


def _rest_of_quotient(top: Term, bottom: Term, gap: Term) -> Factored:
    is_falling = gap < 0
    high, low = is_falling.select(bottom, top), is_falling.select(top, bottom)
    is_reflected = high <= 0
    is_across = ~is_reflected & (low <= -1)
    above, below = is_reflected.select(1 - bottom, top), is_reflected.select(1 - top, bottom)

    def factor_across() -> Term:
        sine, linear = _half_turns(low)[0], high * pi(high)
        return is_falling.select(linear, sine) / is_falling.select(sine, linear)

    def exponent_across() -> Term:
        return (special.gammaln(high + 1) + special.gammaln(1 - low)) * is_falling.select(-1, 1)

    def factor() -> Term:
        sines = is_reflected.patch(lambda: _sine_quotient(top, bottom, gap), lambda: top.like(1))
        return sines * share(below, above, gap) * share(below + 1, above + 1, gap)

    return Factored(
        is_across.patch(factor_across, factor),
        is_across.patch(exponent_across, lambda: log_quotient(above + 2, below + 2, gap)),
    )


def _with_best_value(series: Term, value: Term, tolerance: Term | None = None) -> Term:
    """SciPy's value is exact for small whole arguments, but loses digits for large ones."""
    if not wide.has_range(series):
        return series.with_value(value)
    own = series.value
    if tolerance is None:
        tolerance = abs(own) * (abs(call("log", abs(own) + 1e-300)) + 60)
    is_better = (abs(own - value) > tolerance * 3e-16) & (abs(own) < math.inf)
    return series.with_value(is_better.select(own, value))


def _or_power(base: Term, exponent: Term, far: Callable[[], Term], usual: Factored) -> Term:
    """Far to the right a quotient is a power, whose rule sees to the range."""
    return wide.rescued(
        base, lambda: (base > wide.FAR) & (abs(exponent) < 100), far, usual.multiplied
    )


def rgamma(x: Term) -> Term:
    value = call("rgamma", x)
    if x.is_value:
        return value
    series = reciprocal_gamma(x, x.like(0)).multiplied()
    return (x > 1e6).select(0, series).with_value(value)


def loggamma(x: Term) -> Term:
    return special.gammaln(x) * (x < 0).select(math.nan, 1)


def gammasgn(x: Term) -> Term:
    return call("gammasgn", x)


def poch(a: Term, m: Term) -> Term:
    series = _or_power(a, m, lambda: powers.power(a, m), quotient(a + m, a, m))
    return _with_best_value(series, call("poch", a, m))


def _by_size(a: Term, b: Term) -> tuple[Term, Term]:
    """The smaller and the larger. Of opposite ones, the negative may be a pole that cancels."""
    is_swapped = (abs(b) < abs(a)) | (abs(b).equals(abs(a)) & (a < b))
    return is_swapped.select(b, a), is_swapped.select(a, b)


def beta(a: Term, b: Term) -> Term:
    p, q = _by_size(a, b)
    usual = quotient(q, q, -p, p).times(_by_reflection(p).reciprocal())
    series = _or_power(q, p, lambda: special.gamma(p) * powers.power(q, -p), usual)
    return _with_best_value(series, call("beta", a, b))


def betaln(a: Term, b: Term) -> Term:
    p, q = _by_size(a, b)

    def with_poles() -> Term:
        factor, exponent = quotient(q, p + q, -p)
        return exponent + elementary.log(piecewise.absolute(factor))

    rest = (q <= 0).patch(with_poles, lambda: log_quotient(q, p + q, -p))
    series = special.gammaln(p) + rest
    return _with_best_value(series, call("betaln", a, b), abs(series) + 10)


def binom(n: Term, k: Term) -> Term:
    """The two largest of its three gamma functions make the quotient."""
    is_count = is_constant(k) & (abs(k) <= MAX_FACTORS)
    is_swapped = (abs(n - k) < abs(k)) & ~is_count
    small, other = is_swapped.select(n - k, k), is_swapped.select(k, n - k)

    def usual() -> Term:
        inverse = reciprocal_gamma(small + 1, call("log", abs(other) + 1))
        product = quotient(n + 1, n, small, 1 - small).times(inverse)
        return _or_power(n, small, lambda: powers.power(n, small) * inverse.multiplied(), product)

    def outside() -> Term:
        """Γ(n + 1) Γ(j − n) sin π(j − n) / (π Γ(j + 1)), where j is k or n − k."""
        is_right = k > 0
        j, turns = is_right.select(k, n - k), 2 * call("rint", k * HALF)
        sine = _half_turns(is_right.select((k - turns) - n, turns - k))[0] / pi(n)
        rest = _by_reflection(n + 1).reciprocal().times(Factored(sine, n.like(0)))
        return quotient(is_right.select(k - n, -k), j + 1, -(n + 1)).times(rest).multiplied()

    is_outside = (abs(small) > 2 * abs(n) + MAX_FACTORS) & ~is_count
    return _with_best_value(is_outside.patch(outside, usual), call("binom", n, k))
