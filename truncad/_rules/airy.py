"""The Airy functions Ai, Ai′, Bi and Bi′, and their scaled forms."""

import math
from fractions import Fraction

from . import elementary, powers, wide
from .elementary import HALF, pi
from .linear_ode import decay, derived, upward
from .scaled_bessel import ive, kve, logarithmic_slope_of_i, logarithmic_slope_of_k
from .term import Term, call, order_of
from .wide import Wide

# From here on the scaled forms would cancel as products, and are scaled Bessel functions.
BESSEL_FROM = 1
# SciPy gives NaN from a little past here.
END_OF_SCIPY = 1e6


def airy(part: str, a: Term) -> Term:
    """y″ = xy. ``part`` is ai, aip, bi or bip."""
    x, is_slope = a.value, part.endswith("p")
    value, slope = call(f"airy_{part[:2]}", x), call(f"airy_{part[:2]}p", x)
    c = upward(lambda k: (-(k + 1) * (k + 2), 0, x, 1), value, slope, order_of(a) + is_slope)
    return a.substituted_into(derived(c) if is_slope else c)


def airye(part: str, a: Term) -> Term:
    is_ai, is_slope, value = part[0] == "a", part.endswith("p"), call(f"airye_{part}", a)

    def exponent(b: Term) -> Term:
        return powers.power(b, a.like(1.5)) * Fraction(2, 3)

    def product() -> Term:
        if is_ai:
            return airy(part, a) * elementary.exp(exponent(a))
        is_left = a < 0
        return airy(part, a) * is_left.select(1, elementary.exp(-exponent(is_left.select(1, a))))

    def by_bessel() -> Term:
        """DLMF 9.6.2 to 9.6.5. As series in ζ their coefficients would cancel on the way to x."""
        v, zeta = a.like(Fraction(1 + is_slope, 3)), exponent(a)
        factor = (a.value if is_slope else a.value.root()) / a.like(3).root()

        def series(slope: Term, value: Term) -> Term:
            logarithm = zeta.chain(slope, a.like(0)) + elementary.log(a) * (v * 1.5)
            return logarithm.exponential(value * factor)

        last = math.ceil((decay(a) + 2.5 * a.order) ** 2 / 20)
        k = series(logarithmic_slope_of_k(v, zeta, last), kve(v, zeta.value) / pi(a))
        if is_ai:
            return -k if is_slope else k
        i = series(logarithmic_slope_of_i(v, zeta), ive(v, zeta.value))
        return 2 * i + k * elementary.exp(-2 * zeta) * a.like(3).root()

    def like_power() -> Term:
        p = a.like(0.25 if is_slope else -0.25)
        scale = (-HALF if is_slope else HALF) if is_ai else 1
        return wide.scaled_power(a, p, Wide.of(call("power", a, p) * scale / pi(a).root()))

    def right() -> Term:
        series = wide.rescued(a, lambda: a > wide.FAR, like_power, by_bessel)
        return series.with_value((a > END_OF_SCIPY).select(series.value, value))

    if a.is_value:
        return wide.rescued(a, lambda: a > END_OF_SCIPY, right, lambda: value)
    return (a > BESSEL_FROM).patch(right, lambda: product().with_value(value))
