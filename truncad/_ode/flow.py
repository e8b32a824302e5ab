"""A solution whose start, times or parameters are Numbers.

The steppers go by the values of the times. What a time has beyond its value is nilpotent, so a
series of the algebra's own order carries a state across it exactly. That gives the state at a
Number of time, the time of an event, and the jump in the derivatives where a switch changes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._number import Number
from .._number.access import like, rows_of
from .._number.operands import align, stack, value_of, wrap_if
from .._number.scalars import zeros_like
from .._number.space import Space
from .._reference.field import Field
from .arithmetic import horner, is_finite
from .problem import STATE, TIME, UNIT, Real
from .scalars import Numbers, Plain
from .series import Point, expanded
from .switches import Kind
from .system import System

# Two guards whose roots move alike to this share are taken for one surface.
ALIKE = 1e-12


class Flow:
    """Records have any leading axes. With no ``space``, the states are plain arrays."""

    def __init__(
        self, system: System, parameters: Sequence[Any], space: Space | None, field: Field
    ) -> None:
        self._system, self._parameters, self._space, self._field = system, parameters, space, field
        self._rows, self._top = (space.algebra.dimension, space.algebra.top) if space else (1, 0)
        self._end = STATE + self._rows * system.equations

    def states(self, records: NDArray[Any]) -> Any:
        """With the equations on the last axis."""
        flat = records[..., STATE : self._end]
        if self._space is None:
            return flat
        rows = flat.reshape(*flat.shape[:-1], self._rows, self._system.equations)
        return wrap_if(self._space, np.moveaxis(rows, -2, 0).copy())

    def wrapped(self, rows: NDArray[Any]) -> Any:
        return wrap_if(self._space, rows)

    def flat(self, states: Any) -> NDArray[Any]:
        """The inverse of `states`, for states of any part of the space."""
        if self._space is None:
            return states  # type: ignore[no-any-return]
        rows = np.moveaxis(align([states, self._zero], full=True)[1][0], 0, -2)
        return np.ascontiguousarray(rows.reshape(*rows.shape[:-2], self._end - STATE))

    def series_rows(
        self, t: Real, unit: Real, y: NDArray[Any], modes: list[Real], order: int
    ) -> Any:
        """As the stepper in Python wants them."""
        if self._space is None:
            point = Point(
                t, unit, list(y[0]), list(map(self._field.constant, modes)), self._parameters
            )
            series = expanded(self._system.switched.formula, Plain(self._field), point, order)
            return np.array([series], y.dtype)
        series = self._series(t, wrap_if(self._space, y), modes, order, unit)
        return rows_of(stack([stack(degree) for degree in series])).astype(y.dtype)

    def series_from(self, record: NDArray[Any], order: int) -> NDArray[Any]:
        """Those of the state, by row, degree and equation, with 0 for what is not finite."""
        y, modes = record[STATE : self._end].reshape(self._rows, -1), list(record[self._end :])
        with np.errstate(all="ignore"):
            series = self.series_rows(
                times_of(record)[()], self._field.constant(1), y, modes, order
            )
            return np.where(is_finite(series), series, 0)[..., : self._system.equations]

    def shifted(self, records: NDArray[Any], offset: Number) -> Number:
        """The states after offsets in time whose values are 0."""
        return self._moved(self._series_at(records), offset, records.shape[:-1])

    def started(self, records: NDArray[Any], offset: Number) -> Number:
        """The states at the records' times, if they were given for these offsets later."""
        t, y, modes = self._parts(records)
        return self._moved(self._series(t + offset, y, modes), -offset, records.shape[:-1])

    def at_events(self, records: NDArray[Any]) -> tuple[Any, Any]:
        """The times and the states, for the records of some events."""
        times, states = times_of(records), self.states(records)
        if self._space is None or not len(records):
            return times, states
        series = self._series_at(records)
        # An event's record has the guard that is 0 in place of the unit.
        guards = self._system.equations + times_of(records, UNIT).astype(int)
        places = np.arange(len(records))
        terms = [stack([*degree, times])[guards, places] for degree in series]
        offset = self._root(terms)
        return times + offset, self._moved(series, offset, times.shape)

    def jump(self, record: Sequence[Any], old: Sequence[Real], zeros: Sequence[int]) -> list[Any]:
        """Go on to where the Numbers meet the guard, and come back by the new modes."""
        t, y, new = self._parts(np.array(record))
        kinds, modes = self._system.kinds, list(old)
        changed = [j for j, (a, b) in enumerate(zip(old, new)) if a != b and (a == a or b == b)]
        changed = [j for j in changed if kinds[j] != Kind.EVENT]
        # A guard that has not passed 0 has jumped, along with the first that has.
        leading = [j for j in changed if j in zeros and old[j] == old[j]] or changed[:1]
        following = [j for j in changed if j not in leading]
        while leading:
            series = self._series(t, y, modes)
            guards = [[degree[self._system.equations + j] for degree in series] for j in leading]
            offsets = [self._root(terms) for terms in guards]
            # Guards of one surface change together, since the first may leave the others flat.
            offset, rows = offsets[0], rows_of(offsets[0])
            apart = [abs(rows_of(x) - rows).max() > ALIKE * abs(rows).max() for x in offsets]
            for j in following + [j for j, is_apart in zip(leading, apart) if not is_apart]:
                modes[j] = new[j]
            leading = [j for j, is_apart in zip(leading, apart) if is_apart]
            if rows_of(offset).any():
                there = self._moved(series, offset, ())
                y = self._moved(self._series(t + offset, there, modes), -offset, ())
        return self.flat(y).tolist()  # type: ignore[no-any-return]

    @property
    def _zero(self) -> Any:
        return self.wrapped(np.full(self._rows, self._field.constant(0)))

    def _parts(self, records: NDArray[Any]) -> tuple[Any, Any, list[Any]]:
        modes = list(np.moveaxis(records[..., self._end :], -1, 0))
        return times_of(records)[()], self.states(records), modes

    def _series_at(self, records: NDArray[Any]) -> list[list[Any]]:
        return self._series(*self._parts(records))

    def _series(
        self, t: Any, y: Any, modes: list[Any], order: int | None = None, unit: Real = 1
    ) -> list[list[Any]]:
        state = [y[..., i] for i in range(self._system.equations)]
        point = Point(t, self._field.constant(unit), state, modes, self._parameters)
        scalars, formula = Numbers(self._field, self._top), self._system.switched.formula
        with np.errstate(all="ignore"):
            return expanded(formula, scalars, point, order or max(self._top, 1))

    def _moved(self, series: list[list[Any]], offset: Any, shape: tuple[int, ...]) -> Number:
        functions = list(zip(*series))[: self._system.equations]
        states = (np.broadcast_to(horner(terms, offset), shape) for terms in functions)
        return np.stack(list(states), axis=-1)  # type: ignore[return-value]

    def _root(self, terms: list[Any]) -> Number:
        """The offset at which a guard whose value is 0 vanishes. Each pass gains a degree."""
        zero = self._zero
        terms = [nilpotent_part(terms[0] + zero), *terms[1:]]
        # A guard that depends on nothing has a root that does not either, however flat it is.
        is_fixed = ~(rows_of(terms[0]) != 0).any(axis=0)
        slope = np.where(is_fixed, self._field.constant(1), value_of(terms[1]))
        offset: Number = zero
        with np.errstate(all="ignore"):
            for _ in range(self._top):
                offset = offset - nilpotent_part(horner(terms, offset) / slope)
        return offset


def nilpotent_part(x: Number) -> Number:
    rows = rows_of(x).copy()
    rows[0] = zeros_like(rows, rows.shape[1:])[()]
    return like(x, rows)


def times_of(records: NDArray[Any], column: int | slice = TIME) -> NDArray[Any]:
    """A column that is real, whatever the states are."""
    times = records[..., column]
    if times.dtype.kind == "O":
        return np.vectorize(lambda x: x.real, otypes=[object])(times)  # type: ignore[no-any-return]
    return times.real
