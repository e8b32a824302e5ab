"""The Bessel functions next to 0, by their ascending series (DLMF §§10.2, 10.8, 10.25, 10.31)."""

from collections.abc import Callable
from fractions import Fraction

from . import scales, special
from .germs import Germ


def near_zero(value: special.Value, name: str, v: Germ, x: Germ) -> Germ | None:
    """``name`` is that of a kind, such as "yv"."""
    if not (v.is_constant and x.is_small):
        return None
    half, sign = x.significant() * Fraction(1, 2), -1 if name in ("jv", "yv") else 1
    pi, order = special.pi(value, x), scales.ratio(v.value)

    def ascending(v: Germ, weight: Callable[[int], Germ | int] = lambda k: 1) -> Germ:
        step = half * half * sign
        term = value("power", half, v) * value("reciprocal", value("gamma", v + 1))
        total = x.like(0)
        for k in range(x.approach.terms):
            total = total + term * weight(k)
            term = term * step * value("reciprocal", (v + (k + 1)) * (k + 1))
        return total + term.bounded_by(term.size)

    if name in ("jv", "iv"):
        return ascending(v)
    if not isinstance(order, int):
        gap = ascending(-v) - ascending(v) * (value("cos", v * pi) if name == "yv" else 1)
        return gap * value("reciprocal", value("sin", v * pi)) * (pi * 0.5 if sign > 0 else -1)
    n, twice_log = abs(order), value("log", half) * 2

    def digammas(k: int) -> Germ:
        return value("digamma", x.like(k + 1)) + value("digamma", x.like(n + k + 1))

    poles = x.like(0)
    for k in range(n):
        ratio = value("gamma", x.like(n - k)) * value("reciprocal", value("gamma", x.like(k + 1)))
        poles = poles + value("power", half, x.like(2 * k - n)) * ratio * (-sign) ** k
    rest = ascending(x.like(n), digammas) - twice_log * ascending(x.like(n))
    if name == "kv":
        return (poles + rest * (-1) ** n) * Fraction(1, 2)
    return (poles + rest) * value("reciprocal", pi) * (1 if order < 0 and n % 2 else -1)
