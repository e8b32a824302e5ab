"""What a rule computes with: terms of a machine."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from .machine import Machine, Scalar, ValueFunction

S = TypeVar("S")


class Term(Generic[S]):
    """A series with operators. Python numbers mix in as constants.

    A rule runs on any machine, so it leaves the type of the series open and says just `Term`.
    """

    __slots__ = ("machine", "series")

    def __init__(self, machine: Machine[S], series: S) -> None:
        self.machine, self.series = machine, series

    def like(self, other: Any) -> Term[S]:
        """Return a number as a constant of this term's machine, and a term as it is."""
        return other if isinstance(other, Term) else Term(self.machine, self._series_of(other))

    def _series_of(self, other: Term | Scalar) -> S:
        return other.series if isinstance(other, Term) else self.machine.constant(other)

    def _run(self, operation: str, *operands: Term | Scalar, **settings: int) -> Term[S]:
        method = getattr(self.machine, operation)
        return Term(self.machine, method(self.series, *map(self._series_of, operands), **settings))

    @property
    def order(self) -> int:
        return self.machine.algebra.top

    @property
    def is_value(self) -> bool:
        return self.machine.degree(self.series) == 0

    @property
    def number(self) -> Any:
        return self.machine.number(self.series)

    @property
    def value(self) -> Term[S]:
        return self[0]

    @property
    def real(self) -> Term[S]:
        """The real part of the value."""
        return call("real", self) if self.machine.is_complex else self.value

    def __getitem__(self, row: int) -> Term[S]:
        return self._run("coefficient", row=row)

    def __neg__(self) -> Term[S]:
        return self._run("linear", alpha=-1)

    def __add__(self, other: Term | Scalar) -> Term[S]:
        return Term(self.machine, self.machine.linear(self.series, 1, self._series_of(other), 1))

    __radd__ = __add__

    def __sub__(self, other: Term | Scalar) -> Term[S]:
        return Term(self.machine, self.machine.linear(self.series, 1, self._series_of(other), -1))

    def __rsub__(self, other: Term | Scalar) -> Term[S]:
        return self.like(other) - self

    def __mul__(self, other: Term | Scalar) -> Term[S]:
        return self._run("multiply", other)

    __rmul__ = __mul__

    def __truediv__(self, other: Term | Scalar) -> Term[S]:
        return self._run("divide", other)

    def __rtruediv__(self, other: Term | Scalar) -> Term[S]:
        return self.like(other) / self

    def __lt__(self, other: Term | Scalar) -> Term[S]:
        return call("less", self, other)

    def __le__(self, other: Term | Scalar) -> Term[S]:
        return call("less_equal", self, other)

    def __gt__(self, other: Term | Scalar) -> Term[S]:
        return call("less", other, self)

    def __ge__(self, other: Term | Scalar) -> Term[S]:
        return call("less_equal", other, self)

    def equals(self, other: Term | Scalar) -> Term[S]:
        return call("equal", self, other)

    def differs(self, other: Term | Scalar) -> Term[S]:
        return call("not_equal", self, other)

    def __and__(self, other: Term) -> Term[S]:
        return self * other

    def __or__(self, other: Term) -> Term[S]:
        return (self + other).differs(0)

    def __invert__(self) -> Term[S]:
        return 1 - self

    def __abs__(self) -> Term[S]:
        """The size of the value."""
        return call("absolute", self)

    def each(self, part: str) -> Term[S]:
        """Take "real", "imag" or "conjugate" of every coefficient; real terms stay as they are."""
        if not self.machine.is_complex:
            return self
        return Term(self.machine, self.machine.each(self.series, part))

    def square(self) -> Term[S]:
        return self._run("square")

    def reciprocal(self) -> Term[S]:
        return self._run("reciprocal")

    def root(self) -> Term[S]:
        return self._run("root")

    def with_value(self, value: Term | Scalar) -> Term[S]:
        return self.like(value) if self.is_value else self._run("with_value", value)

    def exponential(self, value: Term) -> Term[S]:
        return value if self.is_value else self._run("exponential", value)

    def chain(self, slope: Term, value: Term, weight: int = 1, limit: int | None = None) -> Term[S]:
        if self.is_value:
            return value
        limit = self.order if limit is None else limit
        return self._run("chain", slope, value, weight=weight, limit=limit)

    def chain_over(self, divisor: Term, value: Term) -> Term[S]:
        return value if self.is_value else self._run("chain_over", divisor, value)

    def rotation(self, sine: Term, cosine: Term, sign: int) -> tuple[Term[S], Term[S]]:
        if self.is_value:
            return sine, cosine
        pair = self.machine.rotation(self.series, sine.series, cosine.series, sign)
        return Term(self.machine, pair[0]), Term(self.machine, pair[1])

    def tangent(self, value: Term, slope: Term, sign: int) -> Term[S]:
        return value if self.is_value else self._run("tangent", value, slope, sign=sign)

    def power(self, exponent: Term | Scalar, value: Term) -> Term[S]:
        return value if self.is_value else self._run("power", exponent, value)

    def initial_degree(self) -> Term[S]:
        return self._run("initial_degree")

    def is_peak(self) -> Term[S]:
        return self._run("is_peak")

    def clear_below(self, degree: Term) -> Term[S]:
        return self._run("clear_below", degree)

    def select(self, chosen: Term | Scalar, otherwise: Term | Scalar) -> Term[S]:
        """Where this mask holds, ``chosen``."""
        return self._run("select", chosen, otherwise)

    def patch(self, rare: Callable[[], Term], usual: Callable[[], Term]) -> Term[S]:
        series = self.machine.patch(self.series, lambda: rare().series, lambda: usual().series)
        return Term(self.machine, series)

    def substituted_into(self, coefficients: Sequence[Term]) -> Term[S]:
        """Return f of this term, given the Taylor coefficients of f at its value.

        Unlike Horner's rule, this keeps an infinite coefficient out of the lower degrees.
        """
        result = coefficients[-1]
        for k in range(len(coefficients) - 1, 0, -1):
            result = self.chain(result, coefficients[k - 1], weight=k, limit=self.order - k + 1)
        return result


def call(function: ValueFunction, *operands: Term | Scalar) -> Term:
    """Apply a function to the values of its operands, of which one at least is a term."""
    some = next(operand for operand in operands if isinstance(operand, Term))
    values = [some.like(operand).value.series for operand in operands]
    return Term(some.machine, some.machine.call(function, *values))


def order_of(a: Term) -> int:
    """The highest degree of f's series that f(a) needs."""
    return 0 if a.is_value else a.order


def is_constant(a: Term) -> Term:
    """A mask. It never holds for a recorded value, which may be differentiated later."""
    return a.initial_degree().equals(math.inf)


def require_value(parameter: Term, what: str) -> None:
    if not parameter.is_value:
        raise TypeError(f"there is no derivative with respect to {what}; pass it as a plain number")
