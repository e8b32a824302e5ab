"""Special functions next to their singular points, where their rules have no series."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from .germs import Germ

HALF = Fraction(1, 2)
# `functions.value`, which stands above these forms and so is passed to them.
Value = Callable[..., Germ]
Form = Callable[..., Germ | None]  # it takes a `Value` first


def _series(x: Germ, coefficients: list[Germ]) -> Germ:
    """The last coefficient gives only the scale of the remainder."""
    total = x.bounded_by(coefficients[-1].size)
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def pi(value: Value, like: Germ) -> Germ:
    return value("arccos", like.like(-1))


def _scaled(kind: str, value: Value, v: Germ, x: Germ) -> Germ:
    exponent = x if kind == "k" else -value("absolute", x)
    return value(f"{kind}v", v, x) * value("exp", exponent)


def _scaled_of_order(kind: str, v: int, value: Value, x: Germ) -> Germ:
    return _scaled(kind, value, x.like(v), x)


def _spherical(kind: str, value: Value, n: Germ, x: Germ) -> Germ | None:
    """DLMF 10.47.4 and 10.47.9. SciPy's k has no value below 0."""
    if n.value < 0:
        return None
    whole, side = int(n.value), x.sign() if kind == "y" else 1
    root = value("sqrt", pi(value, x) * value("reciprocal", x * (2 * side)))
    return value(f"{kind}v", x.like(whole + HALF), x * side) * root * side ** (whole + 1)


def _exponential(value: Value, n: int, x: Germ, logarithm: Germ) -> Germ:
    """DLMF 8.19.8."""
    pole = value("digamma", x.like(n)) - logarithm
    factors = [
        (pole if k == n - 1 else x.like(Fraction(1, n - 1 - k))) * Fraction(1, math.factorial(k))
        for k in range(x.approach.terms + 1)
    ]
    return _series(-x, [*factors[:-1], factors[-1] * logarithm])


def _expn(value: Value, n: Germ, x: Germ) -> Germ | None:
    if x.sign() < 0 or n.value < 0:
        return x.like(math.nan)
    if n.value < 1:
        return value("exp", -x) * value("reciprocal", x)
    return _exponential(value, int(n.value), x, value("log", x))


def _expi(value: Value, x: Germ) -> Germ:
    return -_exponential(value, 1, -x, value("log", value("absolute", x)))


def _cosine_integral(sign: int, value: Value, x: Germ) -> Germ:
    """DLMF 6.6.6. SciPy's are even."""
    first = value("log", value("absolute", x)) - value("digamma", x.like(1))
    later = (
        Fraction(1, 2 * k * math.factorial(2 * k)) for k in range(1, x.approach.terms // 2 + 2)
    )
    return _series(x * x * sign, [first, *map(x.like, later)])


def _elliptic(value: Value, p: Germ, *, is_second: bool = False) -> Germ:
    """DLMF 19.12.1 and 19.12.2, in p = 1 − m."""
    gap, factor, terms = value("log", p * Fraction(1, 16)) * -HALF, Fraction(1), []
    for m in range(p.approach.terms // 2 + 2):
        step = Fraction(1, (2 * m + 1) * (2 * m + 2))
        terms.append((gap - step) * (factor * (m + HALF) / (m + 1)) if is_second else gap * factor)
        gap, factor = gap - 2 * step, factor * ((m + HALF) / (m + 1)) ** 2
    return _series(p, terms) * p + 1 if is_second else _series(p, terms)


def _gammainc(value: Value, a: Germ, x: Germ) -> Germ | None:
    """DLMF 8.5.1."""
    if x.sign() < 0 or a.sign() <= 0:
        return x.like(math.nan) if x.sign() < 0 else None
    return value("power", x, a) * value("hyp1f1", a, a + 1, -x) * value("rgamma", a + 1)


def _betainc(value: Value, a: Germ, b: Germ, x: Germ) -> Germ | None:
    """DLMF 8.17.7."""
    if x.sign() < 0 or a.sign() <= 0 or b.sign() <= 0:
        return x.like(math.nan) if x.sign() < 0 else None
    scale = value("reciprocal", a * value("beta", a, b))
    return value("power", x, a) * value("hyp2f1", a, 1 - b, a + 1, x) * scale


def _complement(form: Form, value: Value, *operands: Germ) -> Germ | None:
    result = form(value, *operands)
    return result and 1 - result


# Where the last operand tends to 0, and the others are constant.
AT_ZERO: dict[str, Form] = {
    **{f"{kind}ve": partial(_scaled, kind) for kind in "ik"},
    **{f"{kind}{v}e": partial(_scaled_of_order, kind, v) for kind in "ik" for v in (0, 1)},
    **{f"spherical_{kind}n": partial(_spherical, kind) for kind in "yk"},
    "expn": _expn,
    "exp1": lambda value, x: _expn(value, x.like(1), x),
    "expi": _expi,
    "sici_ci": partial(_cosine_integral, -1),
    "shichi_chi": partial(_cosine_integral, 1),
    "ellipkm1": _elliptic,
    "gammainc": _gammainc,
    "gammaincc": partial(_complement, _gammainc),
    "betainc": _betainc,
    "betaincc": partial(_complement, _betainc),
}
# Where it tends to 1. These get its distance from 1.
AT_ONE: dict[str, Form] = {
    "ellipk": _elliptic,
    "ellipe": partial(_elliptic, is_second=True),
    "betainc": lambda value, a, b, p: _complement(_betainc, value, b, a, p),
    "betaincc": lambda value, a, b, p: _betainc(value, b, a, p),
}


def expansion(value: Value, name: str, *operands: Germ) -> Germ | None:
    """None away from the points that are listed."""
    *others, x = operands
    if any(y.special is not None or y.is_complex for y in operands):
        return None
    if all(y.is_constant for y in others):
        if name in AT_ZERO and x.is_small:
            return AT_ZERO[name](value, *others, x.significant())
        if name in AT_ONE and (1 - x).is_small:
            return AT_ONE[name](value, *others, (1 - x).significant())
    return None
