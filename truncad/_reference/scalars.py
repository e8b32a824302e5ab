"""The fields of single Python objects: fractions and mpmath numbers."""

import math
import operator
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from .._rules.values import VALUES
from .field import Field, HasField


def _floor(x: Any) -> Any:
    whole = int(x)
    return whole - (whole > x)


def _rint(x: Any) -> Any:
    below = _floor(x)
    excess = 2 * (x - below)
    return below + (excess > 1 or (excess == 1 and below % 2 == 1))


RATIONAL: dict[Any, Callable[..., Any]] = {
    "less": operator.lt,
    "less_equal": operator.le,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "absolute": abs,
    "real": lambda x: x.real,
    "imag": lambda x: x.imag,
    "conjugate": lambda x: x.conjugate(),
    "copysign": lambda x, y: -abs(x) if y < 0 else abs(x),
    "floor": _floor,
    "rint": _rint,
    "fmod": lambda x, y: x - y * int(x / y),
}


def is_mpmath(x: Any) -> bool:
    return hasattr(x, "_mpf_") or hasattr(x, "_mpc_")


def field_of(scalars: Iterable[Any]) -> Field:
    """The field for one point of an object array."""
    scalars = list(scalars)
    for x in scalars:
        if isinstance(x, HasField):
            return x.reference_field()
    precise = [x for x in scalars if is_mpmath(x)]
    if not precise:
        return Exact()
    is_complex = any(hasattr(x, "_mpc_") or isinstance(x, complex) for x in scalars)
    return Multiprecision(getattr(precise[0], "context", sys.modules["mpmath"].mp), is_complex)


class Scalars(Field):
    """One point at a time. Outside a domain these raise, where floats give NaN."""

    tiny = 0.0

    def select(self, mask: Any, a: Any, b: Any) -> Any:
        return a if mask else b

    def verdict(self, mask: Any) -> bool:
        return bool(mask)

    def call(self, function: str | Callable[..., Any], *values: Any) -> Any:
        if function in RATIONAL:
            return self.constant(RATIONAL[function](*values))
        if not isinstance(function, str):
            return self.constant(function(*values))
        result = self.transcendental(function, *values)
        if result is None:
            arguments = ", ".join(map(str, values))
            raise ValueError(
                f"{function}({arguments}) has no finite real value; "
                "stay inside its domain, or use floats to get NaN and inf"
            )
        return result

    def transcendental(self, name: str, *values: Any) -> Any:
        raise NotImplementedError


class Exact(Scalars):
    """Fractions. An irrational result is a float, as with Python's own Fraction ** 0.5."""

    def constant(self, number: Any) -> Any:
        return Fraction(number) if isinstance(number, int) else number

    def transcendental(self, name: str, *values: Any) -> Any:
        if all(isinstance(x, Fraction) for x in values):
            exact = _rational_value(name, *values)
            if exact is not None:
                return exact
        result = float(Field().call(name, *map(np.float64, values)))
        if not math.isfinite(result):
            return None
        # exp(0), log(1) and their kin.
        is_landmark = all(isinstance(x, Fraction) and x in (0, 1) for x in values)
        return Fraction(result) if is_landmark and result in (0, 1) else result


def _rational_value(name: str, x: Fraction, *others: Fraction) -> Fraction | None:
    if name == "hypot":
        return _rational_root(x * x + others[0] ** 2, 2)
    if name == "sqrt":
        return _rational_root(x, 2)
    if name == "cbrt":
        root = _rational_root(abs(x), 3)
        return root if root is None or x >= 0 else -root
    if name == "power" and (x or others[0] >= 0):
        (y,) = others
        root = x if y.denominator == 1 else _rational_root(x, y.denominator)
        return None if root is None else root**y.numerator
    return None


def _rational_root(x: Fraction, degree: int) -> Fraction | None:
    if x < 0:
        return None
    above, below = (_integer_root(part, degree) for part in (x.numerator, x.denominator))
    return None if above is None or below is None else Fraction(above, below)


def _integer_root(number: int, degree: int) -> int | None:
    if number < 2 or degree > number.bit_length():
        return number if number < 2 else None
    root = 1 << -(-number.bit_length() // degree)
    while (better := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == number else None


class Multiprecision(Scalars):
    def __init__(self, context: Any, is_complex: bool) -> None:
        self.mp, self.is_complex, self.digits = context, is_complex, context.dps + 1

    def constant(self, number: Any) -> Any:
        if isinstance(number, Fraction):
            return self.mp.mpf(number.numerator) / number.denominator
        return self.mp.convert(int(number) if isinstance(number, bool) else number)

    def transcendental(self, name: str, *values: Any) -> Any:
        function = VALUES[name].mpmath
        assert function is not None
        if isinstance(function, str):
            result = getattr(self.mp, function)(*values)
        else:
            result = function(self.mp, *values)
        if not self.is_complex and hasattr(result, "_mpc_"):
            return None if result.imag else result.real
        return result
