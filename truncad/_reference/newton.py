"""One step of a safeguarded Newton's method, in any field and with no branch.

On arrays it is the eager solver, and on symbols the body of a compiled loop. A point that is done
keeps its state, so its result does not depend on how long its neighbours take.
"""

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from .elimination import Matrix, chosen, eliminated
from .field import Field, Scalar

MAX_STEPS = 200
# A step is cut back at most to this share. Then it is taken whole, to get out of a false minimum.
LEAST_SHARE = 2.0**-10
# Steps are measured against the guess, or this if it is larger, lest the ratio overflow.
LEAST_SCALE = 1e-250
# A step across which the Jacobian changes by less than the first share has a simple root at its
# end, in any units. One to a double root halves the slope, and one from a pole quarters it.
STEADY, ALIKE = 1e-4, 0.25


class State(NamedTuple):
    """``is_done`` comes first, which is where a compiled loop looks for it."""

    is_done: Scalar
    is_found: Scalar
    is_close: Scalar  # the last step was so small that this one may be the final
    count: Scalar
    first_size: Scalar  # of the residual at the guess
    length: Scalar  # of the last step
    share: Scalar  # of that step, as it is now tried
    y: list[Scalar]  # where the residual is evaluated next
    inverse: list[Scalar]  # of the Jacobian, by rows
    anchor: list[Scalar]  # the last point accepted, or the end where the residual is negative
    step: list[Scalar]  # the whole step from there, or the other end
    scale: list[Scalar]

    def flat(self) -> list[Scalar]:
        return [x for part in self for x in (part if isinstance(part, list) else [part])]

    def refilled(self, flat: Sequence[Scalar]) -> "State":
        rest = iter(flat)
        return State._make(
            [next(rest) for _ in part] if isinstance(part, list) else next(rest) for part in self
        )


class Newton:
    """Masks are scalars that are 0 or not, so a product of them is "and", and a sum "or"."""

    def __init__(self, field: Field, size: int, is_bracketed: bool) -> None:
        self.field, self.size, self.is_bracketed = field, size, is_bracketed
        self.zero, self.one, self.nan = map(field.constant, (0, 1, math.nan))
        # The step after one of this relative size is below rounding.
        self.close = field.constant(10.0 ** -(field.digits // 2 + 1))
        self.rounding = field.constant(Fraction(1, 10 ** (field.digits - 1)))

    def start(self, guess: list[Scalar], bracket: list[Scalar]) -> State:
        """``bracket`` holds the two ends for a single unknown, or is empty."""
        zero, size, least = self.zero, self.size, self.field.constant(LEAST_SCALE)
        scale = [
            self._pick(self._is("equal", x, zero), self.one, self._abs(x) + least) for x in guess
        ]
        unknown = [self.nan] * size**2
        head = zero, zero, zero, zero, zero, self.field.constant(math.inf), self.one
        if self.is_bracketed:  # the ends are evaluated first, while the guess waits in `inverse`
            return State(*head, bracket[:1], guess, bracket[:1], bracket[1:], scale)
        return State(*head, guess, unknown, guess, [zero] * size, scale)

    def advance(self, state: State, residual: list[Scalar], jacobian: Matrix) -> State:
        size, one = self.size, self.one
        identity = [[one if i == j else self.zero for j in range(size)] for i in range(size)]
        inverse = [x for row in eliminated(self.field, jacobian, identity)[0] for x in row]
        excess = self._largest([self._abs(x) for x in residual])
        is_exact = self._is("equal", excess, self.zero)
        # An infinite slope asks for no step, however far the root is.
        is_smooth = self._is_finite(self._largest([self._abs(x) for row in jacobian for x in row]))
        step = chosen(self.field, is_smooth, self._applied(inverse, residual), [self.nan] * size)
        step = chosen(self.field, is_exact, [self.zero] * size, step)
        move = self._bisecting if self.is_bracketed else self._damped
        moved, is_lost, is_searching = move(state, residual, step, inverse, excess)

        columns = [row[i] for i in range(size) for row in jacobian]
        trace = _dot(state.inverse, columns)
        drift = self._abs(trace - self.field.constant(size))
        is_steady, is_alike = (
            self._is("less", drift, self.field.constant(share)) for share in (STEADY, ALIKE)
        )
        # Rounding noise in the residual can keep the steps above a share of a root near 0.
        length = self._relative(step, state.y, state.scale)
        is_short = self._is("less_equal", length, self.close) * is_searching
        is_stalled = is_short * is_steady * self._is("less_equal", state.length, length)
        is_close = (
            self._either(self._is_within(step, self.close, state.y), is_stalled) * is_searching
        )
        is_settled = is_steady + self._is_within(step, self.rounding, state.y)
        is_final = self._either(state.is_close * is_short * is_settled, is_exact * is_close)
        is_simple = self._either(is_alike, is_exact * (one - state.is_close))
        has_fallen = self._is("less_equal", excess * self.field.constant(16), moved.first_size)
        is_late = self._is("less_equal", self.field.constant(MAX_STEPS), state.count)
        inverse = chosen(self.field, is_final * (one - is_simple), [self.nan] * size**2, inverse)
        new = moved._replace(
            is_done=self._either(is_final, is_lost + is_late),
            is_found=is_final * self._either(is_simple, has_fallen),
            is_close=is_close,
            count=state.count + one,
            y=chosen(self.field, is_close, [x - d for x, d in zip(state.y, step)], moved.y),
            inverse=chosen(self.field, self._either(is_close, is_final), inverse, moved.inverse),
        )
        return state.refilled(chosen(self.field, state.is_done, state.flat(), new.flat()))

    def result(self, state: State) -> list[Scalar]:
        """The root, then the inverse Jacobian there; NaN where there is none."""
        return [self._pick(state.is_found, x, self.nan) for x in (*state.y, *state.inverse)]

    def _damped(
        self,
        state: State,
        residual: list[Scalar],
        step: list[Scalar],
        inverse: list[Scalar],
        excess: Scalar,
    ) -> tuple[State, Scalar, Scalar]:
        """Halve a step until the old Jacobian asks for a shorter one from its end (Deuflhard).

        Unlike the residual's size, that does not depend on the units of the equations.
        """
        field, zero, one = self.field, self.zero, self.one
        is_first, is_valid = self._is("equal", state.count, zero), self._is_finite(excess)
        again = self._relative(self._applied(state.inverse, residual), state.anchor, state.scale)
        tried = state.share * self._largest([one, state.length])
        is_spent = self._is("less_equal", tried, field.constant(LEAST_SHARE))
        is_forced = self._is("equal", state.share, field.constant(-1))
        is_better = self._is("less", again, state.length) + state.is_close + is_forced
        is_taken = self._either(is_first, is_better) * is_valid
        # Off a flat or a vertical spot, any small step will do.
        is_flat = one - self._is_finite(self._relative(step, state.y, state.scale))
        step = chosen(field, is_flat, [x * field.constant(-0.01) for x in state.scale], step)
        anchor = chosen(field, is_taken, state.y, state.anchor)
        step = chosen(field, is_taken, step, state.step)
        # A share of -1 stands for a whole step that is taken untested.
        is_stuck = is_spent * is_valid
        share = self._pick(is_stuck, -one, self._abs(state.share) * field.constant(0.5))
        share = self._pick(is_taken, self._pick(is_flat, -one, one), share)
        moved = state._replace(
            first_size=self._pick(is_first, excess, state.first_size),
            length=self._relative(step, anchor, state.scale),
            share=share,
            y=[x - self._abs(share) * d for x, d in zip(anchor, step)],
            inverse=chosen(field, is_taken, inverse, state.inverse),
            anchor=anchor,
            step=step,
        )
        return moved, is_first * (one - is_valid), is_valid

    def _bisecting(
        self,
        state: State,
        residual: list[Scalar],
        step: list[Scalar],
        inverse: list[Scalar],
        excess: Scalar,
    ) -> tuple[State, Scalar, Scalar]:
        """Take Newton's step if it stays inside and is shrinking fast, and else halve the bracket.

        After the first end, ``share`` holds the residual there. After the second, ``first_size``
        is whether it was NaN at both.
        """
        field, zero, one = self.field, self.zero, self.one
        (y,), (r,), (d,), (below,), (above,) = state.y, residual, step, state.anchor, state.step
        at_first, at_second, at_guess = (
            self._is("equal", state.count, field.constant(count)) for count in range(3)
        )
        is_inside = one - at_first - at_second
        is_negative, is_positive = self._signs(r)
        was_negative, was_positive = self._signs(state.share)
        # An end where the residual has no value counts as the opposite of the other.
        is_swapped = at_second * self._either(is_negative, was_positive)
        # If neither has one, the slope at the guess tells them apart.
        is_blind = self._is_nan(state.share) * self._is_nan(r)
        is_falling = self._is("less", (above - below) * inverse[0], zero)
        is_swapped = is_swapped + self._pick(at_guess, state.first_size * is_falling, zero)
        is_lost = at_second * (is_negative * was_negative + is_positive * was_positive)
        below, above = chosen(field, is_swapped, [above, below], [below, above])
        below = self._pick(is_inside * is_negative, y, below)
        above = self._pick(is_inside * is_positive, y, above)
        # The middle of an endless bracket is a point further out.
        middle = self._middle(below, above, state.scale[0])
        trial = self._pick(at_second, state.inverse[0], y - d)
        length = self._relative(step, state.y, state.scale)
        is_between = self._is("less", below, trial) * self._is("less", trial, above)
        is_between = is_between + self._is("less", above, trial) * self._is("less", trial, below)
        is_quick = self._either(
            at_second + at_guess, self._is("less", length + length, state.length)
        )
        following = self._pick(is_between * is_quick, trial, middle)
        is_void = is_inside * self._is_nan(r)
        moved = state._replace(
            first_size=self._pick(
                at_guess, excess, self._pick(at_second, is_blind, state.first_size)
            ),
            length=self._pick(is_inside, length, state.length),
            share=r,
            inverse=chosen(field, is_inside, inverse, state.inverse),
            y=[self._pick(at_first, above, following)],
            anchor=[below],
            step=[above],
        )
        # A root at an end is taken at once.
        is_at_root = self._is("equal", r, zero) * self._is_finite(y)
        return moved, is_lost + is_void, self._either(is_inside, is_at_root)

    def _middle(self, a: Scalar, b: Scalar, scale: Scalar) -> Scalar:
        """The geometric mean of ends that are orders of magnitude apart, else the arithmetic."""
        field = self.field
        is_smaller = self._is("less", self._abs(a), self._abs(b))
        near, far = chosen(field, is_smaller, [a, b], [b, a])
        least = self._abs(near) + scale
        reach = self._pick(self._is_finite(far), self._abs(far), least * field.constant(2.0**20))
        outward = field.call("copysign", field.call("sqrt", least) * field.call("sqrt", reach), far)
        is_wide = self._is("less", least * field.constant(1000), reach)
        return self._pick(is_wide, outward, a * field.constant(0.5) + b * field.constant(0.5))

    def _applied(self, matrix: list[Scalar], vector: list[Scalar]) -> list[Scalar]:
        rows = (matrix[first : first + self.size] for first in range(0, len(matrix), self.size))
        return [_dot(row, vector) for row in rows]

    def _relative(self, step: list[Scalar], y: list[Scalar], scale: list[Scalar]) -> Scalar:
        return self._largest([self._abs(d) / (self._abs(x) + s) for d, x, s in zip(step, y, scale)])

    def _is_within(self, step: list[Scalar], share: Scalar, y: list[Scalar]) -> Scalar:
        each = (self._is("less_equal", self._abs(d), share * self._abs(x)) for d, x in zip(step, y))
        return reduce(operator.mul, each)

    def _largest(self, sizes: list[Scalar]) -> Scalar:
        """NaN if any is."""

        def larger(a: Scalar, b: Scalar) -> Scalar:
            return self._pick(self._is("less", a, b) + self._is_nan(b), b, a)

        return reduce(larger, sizes)

    def _is(self, comparison: str, a: Scalar, b: Scalar) -> Scalar:
        return self.field.call(comparison, a, b)

    def _signs(self, x: Scalar) -> tuple[Scalar, Scalar]:
        """Whether x is negative, and whether it is positive. NaN is neither."""
        return self._is("less", x, self.zero), self._is("less", self.zero, x)

    def _is_nan(self, x: Scalar) -> Scalar:
        return self._is("not_equal", x, x)

    def _is_finite(self, x: Scalar) -> Scalar:
        return self._is("less", self._abs(x), self.field.constant(math.inf))

    def _either(self, a: Scalar, b: Scalar) -> Scalar:
        return self._is("not_equal", a + b, self.zero)

    def _abs(self, x: Scalar) -> Scalar:
        return self.field.call("absolute", x)

    def _pick(self, mask: Scalar, a: Scalar, b: Scalar) -> Scalar:
        return self.field.select(mask, a, b)


def _dot(a: Sequence[Scalar], b: Sequence[Scalar]) -> Scalar:
    return reduce(operator.add, map(operator.mul, a, b))
