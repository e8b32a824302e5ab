"""Series whose size or steepness leaves the range of floats on the way to an answer inside it.

Multiplying the component of degree m by λᵐ respects sums and products, so it commutes with
every rule. A rule's rare case therefore brings its operand to size 1 and steepness 1, runs the
usual recurrence, and gives each degree of the result its own power of 2 back.

Every exponent here is one of 4: its factor is applied as two floats, which spans twice their range.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from .piecewise import at_least
from .term import Term, call

# Below this a product may have lost digits to underflow.
TINY = 1e-290
# A factor up to this size cannot carry a number between TINY and 1 / TINY out of range.
# Past it, 1/x is also lost in the rounding of 1.
FAR = 1e18
# The steepness of a series is judged by this many of its coefficients.
MAX_ROWS = 64
# ln 4 in two parts. The first has 32 bits, so its products with exponents are exact.
LN4_HEAD, LN4_TAIL = 1.3862943607382476, 3.8164298585411754e-10


def has_range(a: Term) -> bool:
    """Whether the scalars are real floats, which these rare cases are for."""
    return a.machine.tiny > 0 and not a.machine.is_complex


def rescued(
    a: Term, mask: Callable[[], Term], rare: Callable[[], Term], usual: Callable[[], Term]
) -> Term:
    """A `patch` that other scalars, on the machine of ``a``, go without."""
    return mask().patch(rare, usual) if has_range(a) else usual()


def is_beyond(size: Term, limit: float = FAR) -> Term:
    """Whether a size is above ``limit`` or below its reciprocal, in one comparison."""
    return size * limit <= size.square() + 1


def is_out_of_range(size: Term) -> Term:
    """Whether a size is infinite, or small enough to have lost digits."""
    return size <= size * 0.5 + TINY


def _magnitude(x: Term) -> Term:
    return call("log2", abs(x)) * 0.5


def _whole(exponent: Term) -> Term:
    return (abs(exponent) < math.inf).select(call("rint", exponent), 0)


def _clamped(x: Term, limit: float) -> Term:
    return (abs(x) > limit).select(call("copysign", limit, x), x)


def exponent_of(x: Term) -> Term:
    """That of the value, and 0 for one that is zero or not finite."""
    return _whole(_magnitude(x))


def shifted(a: Term, exponent: Term) -> Term:
    """a · 4^exponent. The factor stays finite, so that zeros stay zeros."""
    factor = call("exp2", (exponent > 1023).select(1023, exponent))
    return a * factor * factor


def _steepest(a: Term, measure: Callable[[Term, int], Term]) -> Term:
    """The largest measure, from a coefficient's magnitude and degree, past the value."""
    algebra = a.machine.algebra
    starts, top = algebra.starts, a.machine.degree(a.series)
    # Those left out count as ordinary, so that they are never magnified.
    most = a.like(-math.inf if starts[top + 1] <= MAX_ROWS else 0)
    for degree in range(1, top + 1):
        if rows := range(starts[degree], min(starts[degree + 1], MAX_ROWS)):
            largest = reduce(at_least, (abs(a[row]) for row in rows))
            most = at_least(most, measure(call("log2", largest) * 0.5, degree))
    return most


def _graded(a: Term, exponent: Term, step: Term) -> Term:
    """Multiply the component of degree m by 4^(exponent + m · step)."""
    total, top = shifted(a.value, exponent), a.machine.degree(a.series)
    tails = [a.clear_below(a.like(m)) for m in range(1, top + 1)]
    for m, tail in enumerate(tails, start=1):
        exponent = exponent + step
        total = total + shifted(tail - tails[m] if m < top else tail, exponent)
    return total


class Wide(NamedTuple):
    """mantissa · 4^exponent."""

    mantissa: Term
    exponent: Term

    @staticmethod
    def of(x: Term) -> Wide:
        """With a value near 1."""
        exponent = exponent_of(x)
        return Wide(shifted(x, -exponent), exponent)

    @staticmethod
    def of_change(a: Term) -> Wide:
        """a − a₀, with its largest coefficient near 1."""
        exponent = _whole(_steepest(a, lambda magnitude, _degree: magnitude))
        return Wide(shifted(a.with_value(0), -exponent), exponent)

    @staticmethod
    def exp(x: Term) -> Wide:
        x = _clamped(x.value, 1e6)
        exponent = call("rint", x * (1 / LN4_HEAD))
        return Wide(call("exp", x - exponent * LN4_HEAD - exponent * LN4_TAIL), exponent)

    @staticmethod
    def power(x: Term, p: Term) -> Wide:
        # The rest lies on the same side of 1 as x, so its power is never the more extreme.
        magnitude, p = _magnitude(x), _clamped(p, 1e30)
        whole = _whole(call("copysign", call("floor", abs(magnitude)), magnitude))
        fourth = Wide.of(call("power", shifted(abs(x), -whole), p * 0.25))
        head = call("rint", p * 2.0**20) * 2.0**-20
        exponent = call("rint", whole * head)
        rest = call("exp2", 2 * ((whole * head - exponent) + whole * (p - head)))
        sign = call("power", call("copysign", 1, x), p)
        return Wide(fourth.mantissa.square().square() * rest * sign, exponent + 4 * fourth.exponent)

    def times(self, other: Wide | Term) -> Wide:
        if isinstance(other, Term):
            return Wide(self.mantissa * other, self.exponent)
        return Wide(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def reciprocal(self) -> Wide:
        return Wide(self.mantissa.reciprocal(), -self.exponent)

    def unless_in_range(self, value: Term) -> Wide:
        """Prefer the same number as a float, where it is one."""
        is_lost, plain = is_out_of_range(abs(value)), Wide.of(value)
        return Wide(*(is_lost.select(own, other) for own, other in zip(self, plain)))


def size_of(x: Term) -> Wide:
    """As `Wide.of`, on any machine."""
    return Wide.of(x) if has_range(x) else Wide(x, x.like(0))


def size_from_log(logarithm: Term) -> Wide:
    """As `Wide.exp`, on any machine."""
    if has_range(logarithm):
        return Wide.exp(logarithm)
    return Wide(call("exp", logarithm), logarithm.like(0))


def narrowed(size: Wide) -> Term:
    """As a plain series, on any machine."""
    return shifted(*size) if has_range(size.mantissa) else size.mantissa


class Zoom:
    """The change of variable after which series move by about 4^length in a unit step."""

    def __init__(self, length: Term, *series: Term) -> None:
        steepness = length.like(-math.inf)
        for a in series:
            own = _steepest(a, lambda magnitude, degree: (magnitude - length) * (1 / degree))
            steepness = at_least(steepness, own)
        self.length, self.steepness = length, _whole(steepness)

    def into(self, a: Term) -> Term:
        """a / 4^length, in the new variable."""
        return _graded(a, -self.length, -self.steepness)

    def back(self, result: Wide) -> Term:
        """A result as floats, in the old variable."""
        return _graded(result.mantissa, result.exponent, self.steepness)


def scaled_power(a: Term, p: Term, value: Wide) -> Term:
    """The multiple of aᵖ that has this value."""
    zoom = Zoom(exponent_of(a), a)
    return zoom.back(value._replace(mantissa=zoom.into(a).power(p, value.mantissa)))


def scaled_exponential(a: Term, value: Wide) -> Term:
    """The multiple of exp(a) that has this value."""
    zoom = Zoom(a.like(0), a)
    return zoom.back(value._replace(mantissa=zoom.into(a).exponential(value.mantissa)))


def times_logarithm(x: Term, y: Term) -> Term:
    """x log y. The value of x and its change may differ in size by more than the range."""
    zoom = Zoom(exponent_of(y), y)
    near = zoom.into(y)
    change = near.chain_over(near, y.like(0))
    result = x * call("log", y) + zoom.back(Wide.of(x.value).times(change))
    if x.is_value:
        return result
    # The largest component of x's change, in the new variable, sets its scale.
    size = _whole(_steepest(x, lambda magnitude, degree: magnitude - zoom.steepness * degree))
    step = _graded(x.with_value(0), -size, -zoom.steepness)
    return result + zoom.back(Wide(step * change, size))
