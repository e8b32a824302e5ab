"""The guards of one system in Python, as csrc/stepper_guards.pxi has them for floats."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from numpy.typing import NDArray

from .arithmetic import horner, is_finite
from .problem import Real
from .switches import Kind


class Guards:
    """Each method takes the guards' series with the degree on the first axis."""

    def __init__(self, table: NDArray[Any], tolerance: Real, epsilon: Real) -> None:
        self._table, self._tolerance, self._epsilon = table.tolist(), tolerance, epsilon
        self._zero = 0 * epsilon
        self.modes: list[Real] = [self._zero] * len(table)
        self._counts = [0] * len(table)
        # At this point, a value that is seen stands for one that is taken.
        self._taken: dict[int, tuple[Real, Real]] = {}
        # For each guard: where the last step's series ended, with and without that, and its size.
        self._expected: list[tuple[Real, Real, Real]] = []

    @property
    def zeros(self) -> list[int]:
        return [j for j, (_, taken) in sorted(self._taken.items()) if taken == 0]

    def _terms(self, series: NDArray[Any], j: int) -> list[Real]:
        value, *rest = (x.real for x in series[:, j])
        seen, taken = self._taken.get(j, (None, None))
        return [taken if value == seen else value, *rest]

    def _side(self, series: NDArray[Any], j: int) -> Real:
        """The sign that a guard has just after this point. NaN where it is out of use."""
        terms = self._terms(series, j)
        first = next((x for x in terms if x != 0), 0)
        return terms[0] if terms[0] != terms[0] else self._zero + int(first > 0) - int(first < 0)

    def switch(self, series: NDArray[Any], rounds: int) -> bool:
        """Put each switch on the side that its guard goes to. Return whether any has changed."""
        modes, has_changed = self.modes, False
        for j, (kind, _, _) in enumerate(self._table):
            side, mode, value = self._side(series, j), modes[j], self._terms(series, j)[0]
            if kind == Kind.SIGN:
                is_held = side == 0 and mode == mode and not 0 < rounds <= len(modes) + 2
                if side != mode and (side == side or mode == mode) and not is_held:
                    modes[j], has_changed = side, True
            elif is_finite(value) and (kind, side < 0) in ((Kind.LOWER, True), (Kind.UPPER, False)):
                own, other = (j, j + 1) if kind == Kind.LOWER else (j - 1, j - 1)
                whole = int(value) - (int(value) > value)
                changed = modes[own] + (min(-1, whole) if kind == Kind.LOWER else 1 + whole)
                modes[own], has_changed = changed, has_changed or changed != modes[own]
                if j in self._taken:
                    self._taken[other] = self._taken[j]
        return has_changed

    def events(self, series: NDArray[Any], is_start: bool) -> tuple[list[tuple[int, int]], bool]:
        """Those of this point, each with a guard that is 0 here, and whether one is terminal."""
        found, is_terminal = [], False
        for j, (kind, direction, most) in enumerate(self._table):
            if kind == Kind.EVENT:
                side, mode = self._side(series, j), self.modes[j]
                if is_start:
                    change = side if self._terms(series, j)[0] == 0 else 0
                else:
                    change = side - mode if mode else 0
                self.modes[j] = side
                if abs(change) > 0 and change * direction >= 0:
                    found.append((j, j if j in self.zeros or not self.zeros else self.zeros[0]))
                    self._counts[j] += 1
                    is_terminal |= self._counts[j] >= most
        return found, is_terminal

    def shortened(self, series: NDArray[Any], step: Real) -> tuple[Real, bool]:
        """A step that ends at the first root of a guard, and whether there is one."""
        all_terms = [self._terms(series, j) for j in range(len(self.modes))]
        sizes, first = [], -1
        for terms in all_terms:
            *low, below, top = map(abs, terms)
            while (body := horner(low, step)) and (
                (below + top * step) * step ** len(low) > self._tolerance * body
            ):
                step *= 0.75
            sizes.append(body)
        for j, terms in enumerate(all_terms):
            if (share := self._crossing([x * step**k for k, x in enumerate(terms)])) is not None:
                step, first = max(step * share, self._epsilon**19), j
        self._expected = []
        for j, (terms, size) in enumerate(zip(all_terms, sizes)):
            end = self._zero if j == first else horner(terms, step)
            self._expected.append((end, end + (series[0, j].real - terms[0]), size))
        return step, first >= 0

    def arrive(self, values: NDArray[Any], is_lenient: bool) -> bool:
        """Return whether the guards bear out the last step, whose series settles a rounding."""
        taken, slack = {}, max(self._epsilon**0.575, 1000 * self._tolerance)
        for j, (end, raw, size) in enumerate(self._expected):
            value = values[j].real
            if not is_finite(end):  # the step began at a pole, or outside a domain
                if is_finite(value) and not is_lenient:
                    return False
            elif end == 0 or not value / end > 1e-3:
                if abs(value - raw) <= slack * size:
                    taken[j] = value, end if value else value
                elif not is_lenient and is_finite(value) and is_finite(end):
                    return False
                elif end == 0:
                    taken[j] = value, end
        self._taken = taken
        return True

    def _crossing(self, q: list[Real]) -> Real | None:
        """Where a polynomial first changes its sign, up to 1."""
        while q and q[0] == 0:
            q = q[1:]
        q = [-x for x in q] if q and q[0] < 0 else q
        if len(q) < 2 or not q[0] < -sum(min(x, 0) for x in q) < math.inf:
            return None
        order = len(q) - 1
        b = [x / math.comb(order, k) for k, x in enumerate(q)]
        for k in range(order):
            b[k + 1 :] = [x + y for x, y in pairwise(b[k:])]
        pending = [(b, self._zero, self._zero + 1)]
        while pending:
            b, low, high = pending.pop()
            changes = sum((x < 0) != (y < 0) for x, y in pairwise(b))
            is_least = high - low < 4 * self._epsilon
            if b[0] < 0 or changes == 1 or (is_least and changes % 2):
                return low if b[0] < 0 else self._refined(q, low, high)
            if changes and not is_least:
                left, right, middle = list[Real](), list[Real](), (low + high) / 2
                while b:
                    left, right = [*left, b[0]], [b[-1], *right]
                    b = [(x + y) / 2 for x, y in pairwise(b)]
                pending += [(right, middle, high), (left, low, middle)]
        return None

    def _refined(self, q: Sequence[Real], low: Real, high: Real) -> Real:
        """The one root between two ends, by Newton's method kept within them."""
        slopes, x = [k * c for k, c in enumerate(q)][1:], (low + high) / 2
        while high - low > self._epsilon * high and low < x < high:
            value, slope = horner(q, x), horner(slopes, x)
            low, high = (x, high) if value > 0 else (low, x)
            following = x - value / slope if slope else math.inf
            if abs(following - x) <= self._epsilon * x:
                return following
            x = following if low < following < high else (low + high) / 2
        return high
