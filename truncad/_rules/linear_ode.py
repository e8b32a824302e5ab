"""Taylor coefficients of the solutions of linear ODEs with polynomial coefficients.

Such an equation is a recurrence among the coefficients, which all its solutions obey. Rounding
mixes some of each into the one that is wanted. So the recurrence runs upward only while no other
solution grows much faster, and else downward from far above, where the others die away.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from .term import Term

# For each k, the weights with which c[k + 2], c[k + 1], c[k], … sum to 0.
Recurrence = Callable[[int], Sequence[Any]]
T = TypeVar("T", bound=Any)  # a term, or a complex number made of two
# How far an upward run may magnify the rounding errors of its start.
MAX_GROWTH = 100


def decay(a: Term) -> float:
    """The logarithm of the factor by which an error must shrink to be lost in rounding."""
    return a.machine.digits * math.log(10)


def upward(recurrence: Recurrence, value: T, slope: T, order: int) -> list[T]:
    c = [value, slope]
    for k in range(order - 1):
        leading, first, *others = recurrence(k)
        known = sum((weight * x for weight, x in zip(others, c[-2::-1])), first * c[-1])
        c.append(-known / leading)
    return c[: order + 1]


def ratios(recurrence: Recurrence, count: int, last: int) -> list[Any]:
    """The first c[k + 1] / c[k] of the slowest solution of a recurrence of three terms.

    This is the continued fraction that ends at k = ``last``.
    """
    _, middle, lowest = recurrence(last)
    found = [-lowest / middle]
    for k in range(last - 1, -1, -1):
        leading, middle, lowest = recurrence(k)
        found.append(-lowest / (found[-1] * leading + middle))
    return found[: -count - 1 : -1]


def products(first: T, factors: Sequence[Any]) -> list[T]:
    c = [first]
    for factor in factors:
        c.append(c[-1] * factor)
    return c


def coefficients_from(value: T, ratios_of_derivatives: Sequence[Any]) -> list[T]:
    return products(value, [x * Fraction(1, k) for k, x in enumerate(ratios_of_derivatives, 1)])


def derived(coefficients: Sequence[Term]) -> list[Term]:
    return [each * k for k, each in enumerate(coefficients[1:], 1)]


def in_units(a: Term, unit: Term, coefficients: Sequence[Term]) -> Term:
    """f(a), from the coefficients of f(a₀ + unit · t), which a good unit keeps in range."""
    return (a / unit).substituted_into(coefficients)
