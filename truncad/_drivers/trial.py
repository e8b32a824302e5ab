"""Hold f on Numbers against f on floats.

The values must agree at the point and near it. After a refusal the slopes near it must too, which
exposes a stand-in that has the right value. Near the point, no kink gets in the way, and an error
in a higher derivative at the point has grown into one in the slope.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .convergence import has_converged
from .floats import (
    ROUNDING,
    OnFloats,
    Values,
    agree,
    inexact_copy,
    noise_in,
    offsets,
    on_floats,
    plain_values,
)
from .perturbation import perturbation, read_result, seeded
from .trees import joined

# The steps of differences, as shares of the way to a nearby point. One must confirm a slope.
STEPS = (1e-2, 1e-4)
SLOPE_TOLERANCE = 1e-6


class Valued(np.ndarray[Any, Any]):
    """Floats for an f that reads ``x.value``, as one that calls `implicit` does."""

    @property
    def value(self) -> Any:
        return np.array(self)[()]

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(super().__getitem__(index)).view(Valued)


class Trial:
    """f around one point. ``point`` has the values of the arguments that move, by position."""

    def __init__(
        self,
        f: Callable[..., Any],
        arguments: list[Any],
        point: dict[int, NDArray[Any]],
        checks_slopes: bool,
    ) -> None:
        self.f, self.arguments, self.point, self.checks_slopes = f, arguments, point, checks_slopes

    def fault(self, ours: Values | None) -> str | None:
        """What is wrong with f, whose result at the point is ``ours`` if that is known."""
        if self.fault_within(ours, 0):
            steps = next(self.directions())
            noise = noise_in(partial(self.on_floats, steps))
            with suppress(ValueError):  # of shapes that differ, which is the fault
                noise = noise + noise_in(lambda share: self.on_numbers(steps, share)[0])
            if fault := self.fault_within(ours, noise):
                return fault
        return self.fault_of_one_entry()

    def fault_within(self, ours: Values | None, noise: Any) -> str | None:
        theirs = self.on_floats({}, 0)
        if ours is not None and not agree(ours, theirs, noise).all():
            return "is not the one that it gives on floats"
        for steps in self.directions():
            # The nearby point may lie outside f's domain, which shows nothing.
            with suppress(OnFloats):
                there = self.on_floats(steps, 1)
                if there.shape == theirs.shape and (
                    fault := self.fault_nearby(steps, there, noise)
                ):
                    return fault
        return None

    def fault_nearby(self, steps: dict[int, Any], theirs: Values, noise: Any) -> str | None:
        rows = self.on_numbers(steps, 1)
        if not agree(rows[0], theirs, noise).all():
            return "is not the one that it gives on floats near this point"
        if not self.checks_slopes:
            return None
        slope, is_confirmed = rows[1], ~np.isfinite(rows[1] + theirs)
        for h in STEPS:
            after, before = self.on_floats(steps, 1 + h), self.on_floats(steps, 1 - h)
            if not after.shape == before.shape == theirs.shape:
                return None
            # The bend bounds the error of the difference, and shows a kink or noise within it.
            bend = abs(after - 2 * theirs + before)
            allowed = SLOPE_TOLERANCE * abs(slope) + (2 * bend + noise + ROUNDING * abs(theirs)) / h
            is_confirmed |= ~(abs((after - before) / (2 * h) - slope) > allowed)
            if is_confirmed.all():
                return None
        return "has other slopes than it has on floats"

    def fault_of_one_entry(self) -> str | None:
        """`math` refuses an array of floats too, so there the stand-in would agree with itself."""
        if not self.checks_slopes or not all(x.size for x in self.point.values()):
            return None
        if not any(x.ndim for x in self.point.values()):
            return None
        first = {i: x.reshape(-1)[:1].reshape(()) for i, x in self.point.items()}
        with suppress(OnFloats):
            return Trial(self.f, self.arguments, first, True).fault(None)
        return None

    def has_converged(self, order: int) -> bool:
        rows = cache(partial(self.on_numbers, next(self.directions()), order=order))

        def rows_at(share: float) -> Values | None:
            with suppress(OnFloats):
                return rows(share)
            return None

        return not order or has_converged(rows_at) or has_converged(rows_at, noise_in(rows))

    def is_repeatable(self) -> bool:
        with np.errstate(all="ignore"):
            return bool(agree(self.on_floats({}, 0), self.on_floats({}, 0)).all())

    def directions(self) -> Iterator[dict[int, Any]]:
        steps = {i: offsets(x, i) for i, x in self.point.items()}
        yield steps
        if self.checks_slopes:
            yield {i: -step for i, step in steps.items()}
            # Close to 0, steps in proportion to the point are too small to show anything.
            wide = {i: offsets(x, i, least=1) for i, x in self.point.items()}
            if any(np.any(wide[i] > 10 * steps[i]) for i in steps):
                yield wide

    def on_floats(self, steps: dict[int, Any], share: float) -> Values:
        arguments = list(self.arguments)
        for i, x in self.point.items():
            arguments[i] = x + (share * steps[i] if share else 0)
        try:
            return on_floats(self.f, arguments)
        except OnFloats as failure:
            if "has no attribute 'value'" not in str(failure.__cause__):
                raise
        for i, x in self.point.items():
            arguments[i] = np.asarray(x + (share * steps[i] if share else 0)).view(Valued)
        return on_floats(self.f, arguments)

    def on_numbers(self, steps: dict[int, Any], share: float, order: int = 0) -> Values:
        """The coefficients along the steps at a nearby point; the slope too, if it is checked."""
        arguments, order = list(self.arguments), order or int(self.checks_slopes)
        try:
            with perturbation(GradedAlgebra.truncated(order)) as space:
                for i, x in self.point.items():
                    arguments[i] = seeded(
                        space, x + share * steps[i], np.arange(min(order, 1) + 1), steps[i]
                    )
                rows = read_result(joined(self.f(*arguments)), space, [], None)
        except Exception as error:
            raise OnFloats from error
        return inexact_copy(plain_values(rows))
