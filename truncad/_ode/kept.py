"""The recordings that an `ODE` keeps between solves."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from .recording import Function, Recorded, form_of, record
from .system import MAX_KEPT, Family, family_of


class Kept:
    """One for each number of equations, list of events and form of the args."""

    def __init__(self, fun: Function) -> None:
        self._fun = fun
        self._known: dict[Hashable, tuple[Recorded, Family]] = {}

    def recording(
        self, equations: int, events: tuple[Function, ...], args: tuple[Any, ...]
    ) -> tuple[Recorded, Family]:
        for takes_floats in (True, False):
            form = form_of(args, takes_floats) if args else ()
            if known := self._known.get((equations, *map(_Same, events), form)):
                return known
        recorded = record(self._fun, events, equations, args)
        known = recorded, family_of(recorded.formula, equations)
        form = form_of(args, recorded.takes_floats)
        if form is not None and not recorded.captured:
            if len(self._known) >= MAX_KEPT:
                self._known.clear()
            self._known[(equations, *map(_Same, events), form)] = known
        return known


class _Same:
    """A key for an event, which may be an object that has no hash."""

    def __init__(self, event: Function) -> None:
        self._parts = getattr(event, "__func__", event), getattr(event, "__self__", None)

    def __hash__(self) -> int:
        return id(self._parts[0])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and all(a is b for a, b in zip(self._parts, other._parts))
