"""I(x) exp(−|x|) and K(x) exp(x).

As products, their derivatives would cancel by a factor of up to exp(2x). Each is a power of x times
a confluent hypergeometric function, whose continued fractions do not.
"""

import math
from functools import reduce

from . import bessel, elementary, piecewise, wide
from .elementary import HALF, pi
from .linear_ode import MAX_GROWTH, coefficients_from, decay, in_units, products, ratios, upward
from .term import Term, call, order_of, require_value

# SciPy gives NaN from about here on.
END_OF_SCIPY = 1e9


def _size_of(v: Term) -> Term:
    """A constant order stays one."""
    return abs(v) if v.number is None else v.like(abs(v.number))


def _value(kind: str, v: Term, x: Term) -> Term:
    if v.number in (0, 1):
        return call(f"{kind}{int(v.number)}e", x)

    def far() -> Term:
        """DLMF 10.41.3 and 10.41.4."""
        radius, sign = call("hypot", v, x), 1 if kind == "i" else -1
        exponent = v * (v / (radius + x.value) - call("arcsinh", v / x.value)) + 0.125 / radius
        scale = 1 / (2 * pi(x)) if kind == "i" else pi(x) * HALF
        return call("exp", exponent * sign) * (scale / radius).root()

    return wide.rescued(
        x, lambda: (x > END_OF_SCIPY) & (x < math.inf), far, lambda: call(f"{kind}ve", v, x)
    )


def logarithmic_slope_of_k(v: Term, a: Term, last: int) -> Term:
    """By the continued fraction of U(v + 1/2 + k, 2v + 1, 2x), from DLMF 13.3.7."""
    twice = 2 * a
    (ratio,) = ratios(lambda k: ((k + 1.5 - v) * (k + 1.5 + v), -2 * (k + 1) - twice, 1), 1, last)
    return (ratio * ((HALF - v) * (HALF + v)) - HALF) / a


def logarithmic_slope_of_i(v: Term, a: Term) -> Term:
    return _kummer_ratios(v, a, a.like(1), 1, 2 * a.order)[0] + v / a


def _kummer_ratios(v: Term, z: Term, unit: Term, count: int, spare: int = 0) -> list[Term]:
    """Between successive derivatives of M(v + 1/2, 2v + 1, −2z). This is Perron's fraction.

    It converges slowest where 2z lies halfway between the order and its last term.
    """
    last = z.order + spare + math.ceil(decay(z) + math.sqrt(decay(z) * (decay(z) + 4 * z.order)))
    step, lowest = 1 / unit, 2 * v + 1
    leading, middle = z * step * step, (2 * z + lowest) * step
    return ratios(lambda k: (leading, middle + step * k, lowest + 2 * k), count, last)


def kve(v: Term | int, a: Term) -> Term:
    v = a.like(v)
    require_value(v, "the order v of kve")
    v, x, order = _size_of(v), a.value, order_of(a)
    value = _value("k", v, x)
    if not order:
        return value

    def near() -> Term:
        def equation(k: int) -> tuple[int, Term, Term, Term]:
            middle = (k - v) * (k + v) - x * (4 * k + 1)
            return (k + 1) * (k + 2), (2 * k + 1 - 2 * x) * (k + 1), middle, x * (1 - 2 * k)

        slope = (x - v) * value - x * _value("k", abs(v - 1), x)
        return in_units(a, x, upward(equation, value, slope, order))

    def far() -> Term:
        last = math.ceil((decay(a) + 2.5 * order) * max(order, decay(a) / 8) / 5)
        return a.chain(logarithmic_slope_of_k(v, a, last), a.like(0)).exponential(value)

    # Upward, the other solution gains (2x)ᵏ / k!, or exp(2kx / v) at a high order v.
    start = max(3.0, (MAX_GROWTH * math.factorial(min(order, 5))) ** (1 / order) / 2)
    return ((a > start) & (a * order > v * 2.5)).patch(far, near)


def ive(v: Term | int, a: Term) -> Term:
    """At 0 its kink is that of abs."""
    v = a.like(v)
    require_value(v, "the order v of ive")
    size, is_whole = piecewise.absolute(a), piecewise.is_whole(v)
    side = piecewise.absolute_slope(a)
    parity = is_whole.select(
        call("fmod", v, 2).equals(0).select(1, side), (a < 0).select(math.nan, 1)
    )

    def regular() -> Term:
        return _of_positive_order(_size_of(v), size)

    def reflected() -> Term:
        """DLMF 10.27.2. Whole turns come off the angle exactly."""
        turns = call("rint", v)
        sine = call("sin", (turns - v) * pi(a)) * call("power", -1, turns)
        return regular() + kve(v, size) * elementary.exp(-2 * size) * (sine * 2 / pi(a))

    def product() -> Term:
        return bessel.cylinder("i", v, size) * elementary.exp(-size)

    def elsewhere() -> Term:
        return ((v < 0) & ~is_whole).patch(reflected, regular)

    if v.number == 0:
        return regular()
    # There xᵛ and its derivatives differ in size by more than the range allows.
    is_tiny = (size < 1) & ((abs(v) + 20) * call("log", size + 1e-300) - abs(v) * 5 < -400)
    return is_tiny.patch(product, elsewhere) * parity


def _of_positive_order(v: Term, a: Term) -> Term:
    """A multiple of xᵛ M(v + 1/2, 2v + 1, −2x), by DLMF 10.39.5."""
    x, order = a.value, order_of(a)
    value = _value("i", v, x)
    if not order:
        return value
    unit = (x > 1).select(x, 1)
    kummer = coefficients_from(a.like(1), _kummer_ratios(v, x, unit, order))
    if v.number == 0:
        return in_units(a, unit, [value, *(each * value for each in kummer[1:])])
    stretch = unit / x
    power = products(a.like(1), [(v - k) * stretch / (k + 1) for k in range(order)])
    terms = [[power[j] * kummer[k - j] for j in range(k + 1)] for k in range(1, order + 1)]

    def by_leibniz() -> Term:
        return in_units(a, unit, [value, *(reduce(Term.__add__, row) * value for row in terms)])

    def by_fraction() -> Term:
        return a.chain(logarithmic_slope_of_i(v, a), a.like(0)).exponential(value)

    # In the unit x the fraction's errors are of size 1, and those of the sums follow their terms.
    largest = reduce(Term.__add__, (abs(row[len(row) // 2]) for row in terms))
    return ((largest > MAX_GROWTH) & (x * order > v * 2) & (x > 1)).patch(by_fraction, by_leibniz)
