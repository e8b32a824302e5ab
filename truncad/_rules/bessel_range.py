"""The Bessel functions where SciPy's values, or their own Taylor coefficients, leave the range."""

import math

from . import asymptotic, piecewise, wide
from .elementary import pi
from .term import Term, call, order_of
from .wide import Wide, Zoom

# Enough for 16 digits while a series' ratio is at most 1/m, and at most 4/m.
ASCENDING_TERMS, DESCENDING_TERMS = 19, 32
# A little below this, SciPy's Y and K of any order are infinite, though its y0 and k0 are not.
END_OF_SCIPY = 1e-300
LOG_2_LESS_EULER = 0.11593151565841245


def mended(name: str, v: Term, a: Term, coefficients: list[Term], series: Term) -> Term:
    """Mend the ``series`` that came from SciPy's values, by way of these Taylor coefficients."""
    x, value = a.value, coefficients[0]
    # Each value is settled without the neighbouring orders, which floats never compute.
    if name in ("jv", "iv"):
        own = _mended_near_zero(name, v, x, [value], value)
        if a.is_value:
            return own
        return _mended_near_zero(name, v, a, coefficients, series).with_value(own)

    def near_pole() -> Term:
        return _by_equation(name, v, a, value)

    result = series
    if not a.is_value:
        is_lost = _overflows(coefficients) & (x > 0) & (x < 1)
        result = is_lost.patch(near_pole, lambda: series).with_value(value)
    is_tiny = (x > 0) & (x < END_OF_SCIPY) & (v.equals(0) | abs(v).equals(1))
    result = is_tiny.patch(lambda: _leading_term(name, v, a), lambda: result)
    if name == "yv":
        return result
    is_tail = (x > 660) & (x < math.inf) & (v.square() < 8 * x)
    return is_tail.patch(lambda: _descending(v, a), lambda: result)


def _overflows(coefficients: list[Term]) -> Term:
    return ~(abs(coefficients[-1]) < 1e250)


def _mended_near_zero(name: str, v: Term, a: Term, coefficients: list[Term], series: Term) -> Term:
    """SciPy flushes J and I to 0 long before the range ends, and fails for the smallest x."""
    x, sign = a.value, 1 if name == "iv" else -1
    is_lost = _overflows(coefficients) | (abs(coefficients[0]) < 1e-100) | (abs(x) < 1 / wide.FAR)
    is_small = (x.square() < 4 * (abs(v) + 1)) & x.differs(0)
    return (is_lost & is_small).patch(lambda: _ascending(v, a, sign), lambda: series)


def _ascending(v: Term, a: Term, sign: int) -> Term:
    """(a/2)ᵛ / Γ(v + 1) · Σ (sign · a²/4)ᵐ / (m! (v + 1)ₘ), DLMF §10.2 and §10.25."""
    is_whole = piecewise.is_whole(v)
    reflection = (is_whole & (v < 0)).select(call("power", sign, v), 1)
    v = is_whole.select(abs(v), v)
    size = Wide.power(a.value, v).times(Wide.power(a.like(0.5), v))
    size = size.times(asymptotic.gamma(v + 1).reciprocal()).times(reflection)
    zoom = Zoom(wide.exponent_of(a), a)
    near = zoom.into(a)
    # The binomial series gives a whole power its exact zeros.
    binomials = [a.like(1)]
    for k in range(order_of(a)):
        binomials.append(binomials[-1] * (v - k) / (near.value * (k + 1)))
    # Past the degree of a whole power only the later terms are left, and zooming would lose them.
    is_short = is_whole & (v < a.order)
    quarter = (is_short.select(a, wide.shifted(near, zoom.length)) * 0.5).square() * sign
    total = a.like(1)
    for m in range(ASCENDING_TERMS + len(binomials) // 2, 0, -1):
        total = 1 + quarter * total / (m * (v + m))
    zoomed = near.substituted_into(binomials) * is_short.select(1, total)
    return zoom.back(size.times(zoomed)) * is_short.select(total, 1)


def _by_equation(name: str, v: Term, a: Term, value: Term) -> Term:
    """Y or K near 0, where each dominates the other solutions of Bessel's equation."""
    x, size = a.value, Wide.of(value)
    # The neighbour towards order 0 is the one that cannot overflow.
    side = (v < 0).select(-1, 1)
    neighbour = wide.shifted(call(name, v - side, x), -size.exponent) * x
    slope = (side * neighbour if name == "yv" else -neighbour) - abs(v) * size.mantissa
    square = x.square() if name == "yv" else -x.square()
    # The coefficients of the series in a / x.
    c = [a.like(0), a.like(0), size.mantissa, slope]
    for k in range(a.order - 1):
        known = c[-1] * ((k + 1) * (2 * k + 1)) + (k - v) * (k + v) * c[-2]
        c.append((known + square * (c[-2] + 2 * c[-3] + c[-4])) / -((k + 1) * (k + 2)))
    zoom = Zoom(wide.exponent_of(a), a)
    near = zoom.into(a)
    series = (near / near.value).substituted_into(c[2:])
    return zoom.back(Wide(series, size.exponent))


def _leading_term(name: str, v: Term, a: Term) -> Term:
    """Y or K of order 0 or ±1, next to 0: DLMF 10.8.2, 10.7.4, 10.31.2 and 10.30.2."""
    factor = a.like(1) if name == "kv" else (v < 0).select(2, -2) / pi(a)
    return v.equals(0).patch(
        lambda: wide.times_logarithm(-factor, a) + factor * LOG_2_LESS_EULER,
        lambda: wide.scaled_power(a, a.like(-1), Wide.of(a.value).reciprocal().times(factor)),
    )


def _descending(v: Term, a: Term) -> Term:
    """K far to the right, where SciPy flushes it to 0: DLMF 10.40.2."""
    zoom = Zoom(a.like(0), a)
    near, decay = zoom.into(a), Wide.exp(-a.value)
    inverse, total = near.reciprocal(), a.like(1)
    for m in range(DESCENDING_TERMS, 0, -1):
        total = 1 + inverse * total * ((4 * v.square() - (2 * m - 1) ** 2) / (8 * m))
    series = (-near).exponential(decay.mantissa) * (inverse * (pi(a) * 0.5)).root() * total
    return zoom.back(Wide(series, decay.exponent))
