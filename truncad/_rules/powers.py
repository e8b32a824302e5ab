"""Powers: right at zero, at negative bases, and where the value leaves the range.

An exponent that is a multiple of 1/2 has faster forms. Each choice among them is made on a
number when the exponent is known in advance and on a mask when it is not, by the same code, so
a point gets the same bits either way.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from . import wide
from .elementary import HALF, log, times_log
from .piecewise import is_whole
from .term import Term, call, is_constant
from .wide import Wide

# Up to here repeated squaring costs less than pow, and loses at most a few ulps.
MAX_SQUARED_VALUE = 16
MAX_SQUARED_SERIES = 1024
# The recurrence divides the slope by the base. Up to this base, slopes of 1e±200 survive that.
MAX_BASE = 1e100

Exponent = Term | int | float | Fraction


def is_special_exponent(exponent: Any) -> bool:
    """Whether knowing this exponent in advance gives a faster rule."""
    return (
        isinstance(exponent, (int, float, Fraction))
        and -MAX_SQUARED_SERIES <= exponent <= MAX_SQUARED_SERIES
        and 2 * exponent == int(2 * exponent)
    )


def _either(test: Term | bool, rare: Callable[[], Term], usual: Callable[[], Term]) -> Term:
    if isinstance(test, Term):
        return test.patch(rare, usual)
    return rare() if test else usual()


def _equal(a: Exponent, b: Exponent) -> Any:
    return a.equals(b) if isinstance(a, Term) else a == b


def _floor(a: Exponent) -> Any:
    return call("floor", a) if isinstance(a, Term) else math.floor(a)


def power(base: Term, exponent: Term) -> Term:
    if not exponent.is_value:
        return _varying_power(base, exponent)
    if is_special_exponent(exponent.number):
        return _special_power(base, exponent, exponent.number)
    value = call("power", base, exponent)
    if exponent.number is not None:
        return _real_power(base, exponent, value)
    # A recorded exponent may be differentiated later, so it is no mere count of factors.
    return _either(
        exponent.initial_degree().equals(0),
        lambda: _real_power(base, exponent, value),
        lambda: _unknown_power(base, exponent, value),
    )


def _unknown_power(base: Term, exponent: Term, value: Term) -> Term:
    """All of its rare cases lie behind one test."""
    is_half_integer = is_whole(2 * exponent)

    def rare() -> Term:
        is_special = is_half_integer & (abs(exponent) <= MAX_SQUARED_SERIES)
        # Any other exponent goes the way of a special one that is too large to square.
        number = is_special.select(exponent.real, MAX_SQUARED_VALUE + HALF)
        return _special_power(base, exponent, number)

    is_rare = is_half_integer
    if not base.is_value:
        # A negative base has no power but with a whole exponent, which is rare already.
        is_rare = is_rare + _is_extreme(base, value, is_signed=False)
    return is_rare.patch(rare, lambda: base.power(exponent, value))


def _special_power(base: Term, exponent: Term, number: Any) -> Term:
    """``number`` is the exponent as a Python number if it is known, else as a real term."""
    size = abs(number)
    count = _floor(size)

    def by_pow() -> Term:
        return call("power", base, exponent)

    def counted() -> Term:
        series = _by_squaring(base, count, MAX_SQUARED_SERIES)
        return _either(
            size > MAX_SQUARED_VALUE, lambda: series.with_value(by_pow()), lambda: series
        )

    def squared_value() -> Term:
        whole = _by_squaring(base.value, count, MAX_SQUARED_VALUE)
        value = _either(count < size, lambda: whole * base.value.root(), lambda: whole)
        return _either(number < 0, value.reciprocal, lambda: value)

    def by_recurrence() -> Term:
        value = _either(size > MAX_SQUARED_VALUE, by_pow, squared_value)
        # A test of range would cost these common powers a tenth of their time.
        return _either(
            (number < 0) & (size <= MAX_SQUARED_VALUE),
            lambda: base.power(exponent, value),
            lambda: _checked_power(base, exponent, value),
        )

    forms: list[tuple[Exponent, Callable[[], Term]]] = [
        (HALF, base.root),
        (-1, base.reciprocal),
        (count, counted),
    ]

    def first_of(index: int) -> Term:
        if index == len(forms):
            return by_recurrence()
        own, form = forms[index]
        return _either(_equal(number, own), form, lambda: first_of(index + 1))

    return first_of(0)


def _by_squaring(base: Term, count: Any, most: int) -> Term:
    """For a count up to ``most``."""

    def single() -> Term:
        return _either(count < 1, lambda: base.like(1), lambda: base)

    def squared() -> Term:
        half = _floor(count * 0.5)
        even = _by_squaring(base, half, most // 2).square()
        return _either(2 * half < count, lambda: even * base, lambda: even)

    return _either(count > 1, squared, single) if most > 1 else single()


def cbrt(a: Term) -> Term:
    value, third = call("cbrt", a), a.like(Fraction(1, 3))
    if a.is_value:
        return value
    return wide.rescued(
        a,
        lambda: wide.is_beyond(abs(a), MAX_BASE),
        lambda: wide.scaled_power(a, third, Wide.of(value)).with_value(value),
        lambda: a.power(third, value),
    )


def _is_extreme(base: Term, value: Term, is_signed: bool, number: Any = None) -> Term:
    """Where the recurrence fails: it divides by the base, and multiplies by the value.

    The result counts the reasons, which `patch` takes as it takes a mask.
    Knowing the exponent as a ``number`` only drops the part of the test that it makes redundant.
    """
    if not wide.has_range(base):
        return abs(value) <= wide.TINY
    is_far = wide.is_beyond(abs(base) if is_signed else base.value, MAX_BASE)
    if number is not None and abs(number) < 2.8:
        return is_far
    return is_far + wide.is_out_of_range(abs(value) if is_signed else value)


def _checked_power(base: Term, exponent: Term, value: Term) -> Term:
    """The recurrence from this value, for an exponent that is no small count."""
    if base.is_value:
        return value

    def binomial() -> Term:
        return _binomial_series(base, exponent, value)

    def rescaled() -> Term:
        size = Wide.power(base.value, exponent).unless_in_range(value)
        return wide.scaled_power(base, exponent, size).with_value(value)

    number = exponent.number
    is_signed = number is None or (wide.has_range(base) and number % 1 == 0)
    return _is_extreme(base, value, is_signed, number).patch(
        lambda: base.equals(0).patch(binomial, rescaled) if wide.has_range(base) else binomial(),
        lambda: base.power(exponent, value),
    )


def _real_power(base: Term, exponent: Term, value: Term) -> Term:
    if base.is_value:
        return value
    # The recurrence is unstable past the degree of a whole exponent, whose power has no pole.
    real = exponent.real
    is_count = is_whole(exponent) & (real >= 0) & (real <= MAX_SQUARED_SERIES)
    return is_count.patch(
        lambda: _binomial_series(base, exponent, value),
        lambda: _checked_power(base, exponent, value),
    )


def _binomial_series(base: Term, exponent: Term, value: Term) -> Term:
    coefficients, binomial = [value], base.like(1)
    for k in range(1, base.order + 1):
        binomial = binomial * (exponent - (k - 1)) / k
        rest = call("power", base, exponent - k)
        is_void = binomial.equals(0) & ~(abs(rest) < math.inf)
        coefficients.append(binomial * is_void.select(1, rest))
    series = base.substituted_into(coefficients)
    # (x²)^1.5 vanishes to third order at 0, though u^1.5 has no second derivative there.
    vanishing = base.equals(0).select(_vanishing_order(base) * exponent.real, 0)
    return series.clear_below(vanishing)


def _vanishing_order(base: Term) -> Term:
    """Of a base whose value is zero. Terms that the algebra cuts off may be the first."""
    if base.is_value:
        return base.like(math.inf)
    seen, complete = base.initial_degree(), base.machine.algebra.complete_degree
    return (seen < complete).select(seen, complete)


def _varying_power(base: Term, exponent: Term) -> Term:
    value = call("power", base, exponent)

    def without_logarithm() -> Term:
        # At 0 the exponent's variation first shows one degree past the power's own first
        # term. At a negative base it leaves the reals at once.
        at_zero = base.equals(0) & (exponent.real > 0)
        defined = at_zero.select(_vanishing_order(base) * exponent.real + 1, 1)
        defined = is_constant(exponent).select(math.inf, defined)
        undefined = (base + exponent).exponential(base.like(math.nan))
        return _real_power(base, exponent.value, value) + undefined.clear_below(defined)

    def by_logarithm() -> Term:
        if base.is_value:
            scaled = exponent * log(base)
            return wide.rescued(
                base,
                lambda: wide.is_out_of_range(value),
                lambda: wide.scaled_exponential(
                    scaled, Wide.power(base, exponent.value)
                ).with_value(value),
                lambda: scaled.exponential(value),
            )
        # Apart from the exponent's variation, a whole power keeps its exact zeros.
        variation = times_log(exponent.with_value(0), base).exponential(base.like(1))
        return _real_power(base, exponent.value, value) * variation

    has_no_logarithm = base.equals(0) if base.machine.is_complex else base <= 0
    return has_no_logarithm.patch(without_logarithm, by_logarithm)
