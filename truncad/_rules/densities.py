"""The change of a distribution function with x, from the Taylor coefficients of its density.

Each density here solves Pearson's equation, so its coefficients obey a recurrence of three terms.
The parameters may be series, and then the coefficients are.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from . import powers, wide
from .piecewise import at_least
from .term import Term, is_constant
from .wide import Wide, narrowed, size_of


def off_zero(x: Term, exponent: Term, rate: Term) -> tuple[Term, Wide]:
    """Raise a tiny x as far as exp(rate · x) stays 1, and return what x's power has lost.

    The logarithm of that power could run into the thousands, and its rounding with it.
    """
    one, zero = x.like(1), x.like(0)
    if not wide.has_range(x):
        return x, Wide(one, zero)
    least = 1 / (wide.FAR * rate)
    is_tiny = x < least

    def lost() -> Wide:
        return Wide.power(x / least, exponent.value)

    mantissa = is_tiny.patch(lambda: lost().mantissa, lambda: one)
    return at_least(x, least), Wide(mantissa, is_tiny.patch(lambda: lost().exponent, lambda: zero))


class Pearson(NamedTuple):
    """(1 + linear · τ + quadratic · τ²) ρ′ = (slope + bend · τ) ρ, where τ = (x − x₀) / unit."""

    density: Wide  # at x₀
    unit: Term
    linear: Term
    quadratic: Term
    slope: Term
    bend: Term

    def coefficients(self, count: int) -> list[Term]:
        """Of the density, in x."""
        # In this narrower unit no coefficient leaves the range before it is given its size.
        shrink = (abs(self.slope) + (1 + abs(self.bend)).root()).reciprocal()
        linear, quadratic = self.linear * shrink, self.quadratic * shrink * shrink
        slope, bend = self.slope * shrink, self.bend * shrink * shrink
        growth = size_of(self.unit).times(size_of(shrink)).reciprocal()
        size, before, last = self.density, self.unit.like(0), self.unit.like(1)
        result = [narrowed(size)]
        for k in range(count - 1):
            following = (slope - k * linear) * last + (bend - (k - 1) * quadratic) * before
            size, before, last = size.times(growth), last, following / (k + 1)
            result.append(narrowed(size.times(last)))
        return result


class TwoPowers(NamedTuple):
    """ρ = density · (1 + τ)ᵖ (1 + κτ)^q exp(decay · τ), with |κ| ≤ 1, and κ or decay 0."""

    density: Wide
    unit: Term
    p: Term
    kappa: Term
    q: Term
    decay: Term

    def coefficients(self, count: int) -> list[Term]:
        density, unit, p, kappa, q, decay = self
        rate = q * kappa + decay
        equation = Pearson(density, unit, 1 + kappa, kappa, p + rate, kappa * p + rate)
        recurred = equation.coefficients(count)
        if count < 3:
            return recurred
        # Up to this degree the coefficients oscillate, and the product of the two series cancels.
        # Past it, those for a whole p are the recurrence's minimal solution.
        turn = (at_least(p, 0).root() + abs(rate).root()).square()
        first, second, size = [], [unit.like(1)], density
        for k in range(count):
            first.append(narrowed(size))
            size = size.times(size_of(unit).reciprocal()).times((p - k) / (k + 1))
            second.append(second[-1] * ((q - k) * (kappa / unit) + decay / unit) / (k + 1))
        for k in range(2, count):
            product = sum((first[k - j] * second[j] for j in range(1, k + 1)), first[k])
            recurred[k] = (turn < (1 - kappa) * (k + 1)).select(product, recurred[k])
        return recurred


def change(x: Term, density: Pearson | TwoPowers) -> Term:
    """The integral of the density from x's value to x."""
    integrals = [c / k for k, c in enumerate(density.coefficients(x.order), start=1)]
    if all(c.is_value for c in integrals):
        return x.substituted_into([x.like(0), *integrals])
    step, total = x.with_value(0), x.like(0)
    for c in reversed(integrals):
        total = (total + c) * step
    return total


def from_zero(a: Term, x: Term, scale: Term, rate: Term, kappa: int) -> Term:
    """scale · ∫ tᵃ⁻¹ (1 + κt)^(rate / κ) dt from 0 to x, for an x whose value is 0."""
    # Where the power hides every coefficient, its cofactor could overflow.
    is_hidden = a > x.order
    term = total = is_hidden.select(1, scale) * (a.value.reciprocal())
    for k in range(1, x.order + 1):
        term = term * x * (rate - (k - 1) * kappa) * ((a.value + (k - 1)) / (k * (a.value + k)))
        total = total + term
    # The sum is too short for a value that will be differentiated later.
    return (
        powers.power(x, a) * is_hidden.select(1, total) * is_constant(x.value).select(1, math.nan)
    )


def with_shapes(along: Callable[..., Term], across: Callable[[], Term], *shapes: Term) -> Term:
    """The change with x, ``along(*shapes)``, plus the change with the shapes at x's value.

    The latter is a rare case, which keeps its long program out of native code.
    """
    if all(shape.is_value for shape in shapes):
        return along(*shapes)
    return reduce(Term.__or__, (~is_constant(shape) for shape in shapes)).patch(
        lambda: along(*shapes) + across(), lambda: along(*(shape.value for shape in shapes))
    )
