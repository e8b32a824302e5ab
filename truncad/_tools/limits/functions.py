"""Functions of germs: the values that the rules call, also where they are singular.

A power or a logarithm takes out the operand's initial component, and is smooth in what is left.
The other functions are written in those, by identities that only a singular point uses.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from ..._number.apply import apply
from ..._rules import RULES
from . import bessel, rounding, scales, special
from .germs import Germ
from .scales import BARELY, LOGARITHM, NOTHING, ONE, Decay
from .smooth import part_of, smooth_rule

# Up to here a whole power is a product, which keeps a polynomial exact.
MAX_PRODUCT = 64
# The gamma functions step past no more poles than this.
MAX_POLES = 200


def value(name: str, *operands: Germ) -> Germ:
    """A function of `_rules.values` by name; unknown where no expansion is known."""
    first = operands[0]
    if any(x.is_nan for x in operands):
        return first.like(math.nan)
    if name in PIECEWISE:
        return PIECEWISE[name](*operands)
    if name not in RULES:
        return first.unknown()
    if any(x.special is not None or x.size == NOTHING for x in operands) and all(
        x.is_constant for x in operands
    ):
        return _of_constants(name, *operands)
    if name in FACTORED:
        return FACTORED[name](*operands)
    result = special.expansion(value, name, *operands) or _smooth(name, *operands)
    if not result and name in SINGULAR and not any(x.is_complex for x in operands):
        result = SINGULAR[name](*operands)
    return result or _smooth(name, *operands, partly=True) or first.unknown()


def _smooth(name: str, *operands: Germ, partly: bool = False) -> Germ | None:
    return smooth_rule(RULES[name], operands, partly=partly)


def _of_constants(name: str, *operands: Germ) -> Germ:
    plain = [complex(x.value) if x.is_complex else float(x.value) for x in operands]
    result = apply(RULES[name], *plain)
    exact = _smooth(name, *operands) if np.isfinite(result) else None
    return exact or operands[0].like(result)


def _factored(name: str, exponent: scales.Ratio, x: Germ, *others: Germ) -> Germ:
    own = x.significant()
    if not own.terms:
        if own.rest == NOTHING:
            return _of_constants(name, own, *others)
        return own.bounded_by(scales.power(own.rest, exponent)) if exponent > 0 else x.unknown()
    unit = own.shifted(scales.power(own.size, -1))
    result = _smooth(name, unit, *others) or _smooth(name, unit, *others, partly=True)
    if result is None:
        return x.unknown()
    return result.shifted(scales.power(own.size, exponent)) if result.special is None else result


def divide(x: Germ, y: Germ) -> Germ:
    return x * value("reciprocal", y)


def _power(x: Germ, y: Germ) -> Germ:
    if y.special is not None or x.special is not None:
        return x.unknown()
    if not y.is_constant or y.is_complex:
        return _smooth("power", x, y) or value("exp", y * value("log", x))
    exponent = scales.ratio(y.value)
    if isinstance(exponent, int) and 0 <= exponent <= MAX_PRODUCT:
        result = x.like(1)
        for bit in f"{exponent:b}":
            result = result * result * x if bit == "1" else result * result
        return result
    return _factored("power", exponent, x, y)


def _log(x: Germ) -> Germ:
    own = x.significant()
    result = _factored("log", 0, own)
    if not own.terms or result.special is not None:
        return result
    decay, p, q = own.size
    if q:
        return x.unknown()
    for scale, rate in [*(decay.terms if decay else ()), (LOGARITHM, p)]:
        result = result + x.like(-rate).shifted(scale)
    return result


def _exp(x: Germ) -> Germ:
    """The infinite terms become a scale."""
    x = x.significant(up_to=ONE)
    count = bisect_left(x.terms, ONE)
    if not count:
        return _smooth("exp", x) or (x.like(math.inf) if x.value.real > 700 else x.unknown())
    kept = np.flatnonzero(rounding.is_significant(x.rows[:count]))
    rates = {x.terms[i]: -x.rows[i, 0] for i in kept}
    if not rates or any(rate.imag or scale > LOGARITHM for scale, rate in rates.items()):
        return x.unknown()
    if x.size[0] != 0:
        return x.bounded_by((Decay([((0, -1, 0), 1)]), 0, 0)) if x.sign() < 0 else x.unknown()
    exact = {scale: scales.ratio(rate.real) for scale, rate in rates.items()}
    p = exact.pop(LOGARITHM, 0)
    return _exp(x.part(count)).shifted((Decay(exact.items()) + 0, p, 0))


def _absolute(x: Germ) -> Germ:
    if x.is_complex:
        return value("hypot", part_of(x, "real"), part_of(x, "imag"))
    if x.special is None and not x.significant().terms:
        return x  # small or unknown, whatever its sign
    return -x if x.sign() < 0 else x


def _floor(x: Germ) -> Germ:
    x = x.significant(up_to=ONE)
    if x.special is not None or x.size < ONE or x.rest <= ONE:
        return x if x.special else x.unknown()
    nearest = x.like(int(apply(RULES["rint"], x.value)))
    return nearest - 1 if (x - nearest).sign() < 0 else nearest


def _rint(x: Germ) -> Germ:
    raised = x + Fraction(1, 2)
    whole = _floor(raised)
    is_odd = whole.special is None and whole.is_constant and whole.value % 2
    return whole - 1 if is_odd and not (raised - whole).sign() else whole


def _fmod(x: Germ, y: Germ) -> Germ:
    if y.special is not None and x.special is None:
        return x
    times = divide(x, y)
    return x - y * (_floor(times) if times.sign() >= 0 else -_floor(-times))


def _gammasgn(x: Germ) -> Germ:
    if x.is_constant:
        return _of_constants("gammasgn", x)
    whole = x.like(0) if x.sign() > 0 else _floor(x)
    return x.like(-1 if whole.value % 2 else 1) if whole.is_constant else whole


def _arctan2(y: Germ, x: Germ) -> Germ:
    if x.size == ONE and x.sign() > 0 and (result := _smooth("arctan2", y, x)):
        return result
    if not x.sign():
        return special.pi(value, x) * Fraction(y.sign(), 2)
    angle = value("arctan", divide(y, x))
    return angle if x.sign() > 0 else angle + special.pi(value, x) * (y.sign() or 1)


def _at_infinity(form: Callable[[Germ], Germ | None]) -> Callable[[Germ], Germ | None]:
    return lambda x: form(x) if x.is_large else None


def _oscillating(x: Germ) -> Germ:
    result = x.bounded_by(ONE)
    result.oscillates = True
    return result


def _hyperbolic(sign: int, x: Germ) -> Germ:
    return (_exp(x) + _exp(-x) * sign) * Fraction(1, 2)


def _arcsinh(x: Germ) -> Germ:
    return _log(_absolute(x) + value("sqrt", x * x + 1)) * x.sign()


def _cosine_of_arcsin(x: Germ) -> Germ:
    return value("sqrt", (1 - x) * (1 + x))


def _erfcx(x: Germ) -> Germ:
    """DLMF 7.12.1."""
    if x.sign() < 0:
        return _exp(x * x) * 2 - _erfcx(-x)
    step = value("reciprocal", x * x * -2)
    total = x.bounded_by(BARELY) + 1
    for k in range(x.approach.terms, 0, -1):
        total = total * step * (2 * k - 1) + 1
    return divide(total, x * value("sqrt", special.pi(value, x)))


def _past_poles(form: Callable[[Germ, list[Germ]], Germ]) -> Callable[[Germ], Germ | None]:
    """``form`` gets x + n, which is positive, and the steps x, x + 1, … that lead there."""

    def function(x: Germ) -> Germ | None:
        if x.significant(up_to=ONE).size < ONE or x.rest <= ONE or not -MAX_POLES < x.value < 0.5:
            return None
        count = round(float(-x.value)) + 1
        return form(x + count, [x + k for k in range(count)])

    return function


def _logaddexp(x: Germ, y: Germ) -> Germ:
    high, low = (y, x) if (x - y).sign() < 0 else (x, y)
    return high + value("log1p", value("exp", low - high))


def _log_in_base(base: int, x: Germ) -> Germ:
    return divide(_log(x), _log(x.like(base)))


def _product(factors: list[Germ]) -> Germ:
    return math.prod(factors[1:], start=factors[0])


PIECEWISE: dict[str, Callable[..., Germ]] = {
    "absolute": _absolute,
    "copysign": lambda x, y: -_absolute(x) if y.sign() < 0 else _absolute(x),
    "floor": _floor,
    "rint": _rint,
    "fmod": _fmod,
    "gammasgn": _gammasgn,
    "real": partial(part_of, part="real"),
    "imag": partial(part_of, part="imag"),
    "conjugate": lambda x: part_of(x, "real") - part_of(x, "imag") * 1j if x.is_complex else x,
}
FACTORED: dict[str, Callable[..., Germ]] = {
    "reciprocal": partial(_factored, "reciprocal", -1),
    "sqrt": partial(_factored, "sqrt", Fraction(1, 2)),
    "cbrt": partial(_factored, "cbrt", Fraction(1, 3)),
    "power": _power,
    "log": _log,
    "exp": _exp,
    "arctan2": _arctan2,
}
SINGULAR: dict[str, Callable[..., Germ | None]] = {
    "exp2": lambda x: _exp(x * _log(x.like(2))),
    "expm1": lambda x: _exp(x) - 1,
    "log1p": lambda x: _log(x + 1),
    "log2": partial(_log_in_base, 2),
    "log10": partial(_log_in_base, 10),
    "logaddexp": _logaddexp,
    "hypot": lambda x, y: value("sqrt", x * x + y * y),
    "sin": _at_infinity(_oscillating),
    "cos": _at_infinity(_oscillating),
    "tan": lambda x: divide(value("sin", x), value("cos", x)),
    "sinh": partial(_hyperbolic, -1),
    "cosh": partial(_hyperbolic, 1),
    "tanh": lambda x: 1 - divide(x.like(2), _exp(x * 2) + 1),
    "arcsin": lambda x: value("arctan2", x, _cosine_of_arcsin(x)),
    "arccos": lambda x: value("arctan2", _cosine_of_arcsin(x), x),
    "arctan": _at_infinity(
        lambda x: (
            special.pi(value, x) * Fraction(x.sign(), 2) - value("arctan", value("reciprocal", x))
        )
    ),
    "arcsinh": _at_infinity(_arcsinh),
    "arccosh": lambda x: _log(x + value("sqrt", (x - 1) * (x + 1))),
    "arctanh": lambda x: _log(divide(1 + x, 1 - x)) * Fraction(1, 2),
    **{f"{kind}v": partial(bessel.near_zero, value, f"{kind}v") for kind in "jyik"},
    "erfcx": _at_infinity(_erfcx),
    "erfc": _at_infinity(lambda x: _erfcx(x) * _exp(-x * x)),
    "erf": _at_infinity(lambda x: 1 - value("erfc", x)),
    "gamma": _past_poles(lambda x, steps: divide(value("gamma", x), _product(steps))),
    "gammaln": _past_poles(lambda x, steps: value("gammaln", x) - _log(_absolute(_product(steps)))),
    "beta": lambda a, b: value("gamma", a) * value("gamma", b) * value("rgamma", a + b),
    "digamma": _past_poles(
        lambda x, steps: value("digamma", x) - sum(value("reciprocal", y) for y in steps)
    ),
}
