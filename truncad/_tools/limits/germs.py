"""Germs: what a function of x + ε is for all small ε > 0. They form an ordered field.

A germ is a sum of multiples of scales, the largest first, and a remainder of known scale. Its
initial component gives its sign, and whatever is not zero has an inverse.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..._number.scalars import unify
from ..._number.space import Doubt
from . import rounding, scales
from .rounding import Rows
from .scales import ANYTHING, NOTHING, ONE, Scale

# Rounding passes for zero up to this share of the terms beside it.
NEGLIGIBLE = 1e-6


class NeedsMoreTerms(BaseException):
    """No handler in f may catch this and go on."""


class Undecidable(ValueError):
    """A comparison that no working order settles."""


class Approach:
    """One run of f, in which each germ keeps so many terms."""

    doubt: Doubt | None = None
    has_complex = False

    def __init__(self, terms: int, is_last: bool, like: Rows) -> None:
        """``like`` holds a scalar of the point's kind, which integers take on."""
        self.terms, self.is_last, self.like = terms, is_last, like
        self.constants: dict[tuple[type, Any], Germ] = {}

    def constant(self, x: Any) -> Germ:
        key = type(x), x
        if key not in self.constants:
            rows = unify([np.array([[x]]), self.like])[0]
            if rounding.is_finite(rows)[0]:
                self.constants[key] = Germ(self, [ONE], rounding.disturbed(rows, 0, True))
            else:
                self.constants[key] = Germ(self, [], rows[:0], ANYTHING)
                self.constants[key].special = math.nan if x.imag else float(x.real)
        return self.constants[key]


class Germ:
    special: float | None = None  # inf or NaN, where floats give that all along the way
    reach: Any = 0  # the size of the point, which sets the scale of "nearby"
    oscillates = False  # the remainder's derivatives may be far larger than itself

    def __init__(
        self,
        approach: Approach,
        terms: Sequence[Scale],
        rows: Rows,
        rest: Scale = NOTHING,
        sources: Sequence[Germ] = (),
    ) -> None:
        """``terms`` ascend, and ``rest`` is the scale of all that they leave out."""
        kept = np.flatnonzero((rows != 0).any(axis=1)[: bisect_left(terms, rest)])
        count = min(approach.terms, int(np.cumprod(rounding.is_finite(rows[kept])).sum()))
        if count < len(kept):
            rest, kept = terms[int(kept[count])], kept[:count]
        self.approach, self.rest = approach, rest
        self.terms, self.rows = [terms[i] for i in kept.tolist()], rows[kept]
        for source in sources:
            self.reach = max(self.reach, source.reach)
            self.oscillates |= source.oscillates

    def like(self, other: Any) -> Germ:
        return other if isinstance(other, Germ) else self.approach.constant(other)

    def with_terms(self, terms: Sequence[Scale], rows: Rows, rest: Scale = NOTHING) -> Germ:
        return Germ(self.approach, terms, rows, rest, [self])

    def bounded_by(self, rest: Scale) -> Germ:
        return self.with_terms([], self.rows[:0], rest)

    def unknown(self) -> Germ:
        return self.bounded_by(ANYTHING)

    def part(self, start: int | None, stop: int | None = None) -> Germ:
        """Some of the terms. The remainder goes with the last."""
        rest = self.rest if stop is None else NOTHING
        return self.with_terms(self.terms[start:stop], self.rows[start:stop], rest)

    def shifted(self, scale: Scale) -> Germ:
        terms = [scales.product(own, scale) for own in self.terms]
        return self.with_terms(terms, self.rows, scales.product(self.rest, scale))

    @property
    def size(self) -> Scale:
        return self.terms[0] if self.terms else self.rest

    @property
    def is_constant(self) -> bool:
        return self.special is not None or (self.rest == NOTHING and self.terms in ([], [ONE]))

    @property
    def is_small(self) -> bool:
        """Whether it tends to 0, and is not zero."""
        own = self.significant()
        return bool(own.terms) and own.size > ONE

    @property
    def is_large(self) -> bool:
        """Whether it grows without bound."""
        own = self.significant(up_to=ONE)
        return bool(own.terms) and own.size < ONE

    @property
    def is_nan(self) -> bool:
        return self.special != self.special

    @property
    def is_complex(self) -> bool:
        kind = self.rows.dtype.kind
        return kind == "c" or (kind == "O" and any(hasattr(x, "_mpc_") for x in self.rows[:, 0]))

    @property
    def value(self) -> Any:
        """The constant term."""
        if self.special is not None:
            return self.special
        if ONE in self.terms:
            return self.rows[self.terms.index(ONE), 0]
        return self.approach.like[0] * 0

    def significant(self, up_to: Scale = NOTHING) -> Germ:
        """Without the leading terms, larger than ``up_to``, that are zero to rounding."""
        if not self.terms or self.terms[0] >= up_to:
            return self
        is_significant = rounding.is_significant(self.rows)
        first = int(is_significant.argmax()) if is_significant.any() else len(self.terms)
        dropped = min(first, bisect_left(self.terms, up_to))
        if dropped and first < len(self.terms) and not self.outweighs(first, 0):
            return self.unknown()
        return self.part(dropped) if dropped else self

    def outweighs(self, term: int, noisy: int) -> bool:
        """Whether rounding in an earlier term moves a zero by far less than the point's size."""
        gap = self.terms[term][1] - self.terms[noisy][1]
        if not self.reach or self.terms[term][0] != self.terms[noisy][0]:
            return True
        weight = abs(self.rows[term, 0]) * np.float64(self.reach) ** float(gap)
        return bool(rounding.noise(self.rows[noisy : noisy + 1])[0] <= NEGLIGIBLE * weight)

    def sign(self) -> int:
        """Of anything but NaN. What vanishes as far as the last working order sees is zero."""
        if self.special is not None:
            return 1 if self.special > 0 else -1
        own = self.significant()
        if own.terms:
            lead = own.rows[0, 0]
            return 1 if (lead.real or lead.imag) > 0 else -1
        if own.rest != NOTHING and not self.approach.is_last:
            raise NeedsMoreTerms
        if own.rest != NOTHING and (own.oscillates or own.rest < scales.EPSILON):
            raise Undecidable(
                "limit cannot decide a comparison in f, whose operand oscillates, is lost to "
                "rounding, or has no expansion that it knows; write f without that branch"
            )
        return 0

    def __neg__(self) -> Germ:
        if self.special is not None:
            return self.like(-self.special)
        return self.with_terms(self.terms, -self.rows, self.rest)

    def __add__(self, other: Any) -> Germ:
        other = self.like(other)
        if self.special is not None or other.special is not None:
            return self.like((self.special or 0) + (other.special or 0))
        if NOTHING in (self.size, other.size):
            return other if self.size == NOTHING else self
        terms = sorted({*self.terms, *other.terms})
        places = {scale: i for i, scale in enumerate(terms)}
        parts = _unified(self, other)
        rows = np.zeros((len(terms), max(x.shape[1] for x in parts)), parts[0].dtype)
        for germ, part in zip((self, other), parts):
            rows[[places[scale] for scale in germ.terms]] += part
        return computed(terms, rows, min(self.rest, other.rest), [self, other])

    __radd__ = __add__

    def __sub__(self, other: Any) -> Germ:
        if other is self and self.special is None:
            return self.like(0)
        return self + -self.like(other)

    def __rsub__(self, other: Any) -> Germ:
        return -self + other

    def __mul__(self, other: Any) -> Germ:
        other = self.like(other)
        if self.special is not None or other.special is not None:
            return self.like(math.prod(x.special or x.sign() for x in (self, other)))
        rest = min(scales.product(self.rest, other.size), scales.product(other.rest, self.size))
        lines = []
        for own in self.terms:
            line = []
            for theirs in other.terms:
                if (scale := scales.product(own, theirs)) >= rest:
                    break
                line.append(scale)
            lines.append(line)
        terms = sorted({scale for line in lines for scale in line})
        places = {scale: i for i, scale in enumerate(terms)}
        left, right = _unified(self, other)
        rows = np.zeros((len(terms), max(left.shape[1], right.shape[1])), left.dtype)
        for line, factor in zip(lines, left):
            rows[[places[scale] for scale in line]] += factor * right[: len(line)]
        return computed(terms, rows, rest, [self, other])

    __rmul__ = __mul__


def _unified(a: Germ, b: Germ) -> list[Rows]:
    return [a.rows, b.rows] if a.rows.dtype == b.rows.dtype != object else unify([a.rows, b.rows])


def computed(terms: Sequence[Scale], rows: Rows, rest: Scale, sources: Sequence[Germ]) -> Germ:
    """The germ of rows that an operation on ``sources`` has just rounded."""
    first = sources[0]
    if terms and terms[0] == ONE < rest and abs(rows[0, 0]) == math.inf:
        return first.like(rows[0, 0])
    if len(rows) and not isinstance(rows[0, 0], Fraction):
        salt = sum(hash(x.rows[0, 0]) for x in sources if x.terms)
        rows = rounding.disturbed(rows, salt, all(rounding.is_exact(x.rows) for x in sources))
    return Germ(first.approach, terms, rows, rest, sources)
