"""A recorded function: plain data, independent of algebra, backend and machine."""

from __future__ import annotations

import math
import sys
from collections.abc import Container
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._number.orders import FREE_SIGN, MAGNITUDE, UP_TO
from .._number.scalars import kind_of
from .._rules import CHAIN, PREDICATES, RULES, VALUE
from .._rules.ties import PARTING

# As `where`, but a point needs only the operand that it chooses.
BRANCH = RULES["where"]._replace(name="branch")
INNER = CHAIN, VALUE, BRANCH, UP_TO, MAGNITUDE, FREE_SIGN, PARTING
OPERATIONS = {**RULES, **PREDICATES, **{rule.name: rule for rule in INNER}}


class Entry(NamedTuple):
    """One of the `OPERATIONS` on earlier entries, or one of these:

    argument   ``payload`` is its position
    constant   ``payload`` is a number, or an array that broadcasts with the arguments
    primitive  ``payload`` is the user's primitive, applied to the one operand
    root       ``payload`` is a `Residual`; the operands are guess…, bracket…, parameters…
    unknown    number ``payload`` of a root's unknowns, or past them of its inverse Jacobian
    """

    op: str
    operands: tuple[int, ...] = ()
    payload: Any = None


class Failure(NamedTuple):
    """What f raises on some path."""

    kind: type[Exception]
    message: str

    def at(self, place: str) -> Exception:
        """An exception's class may want other arguments, so it is made without its ``__init__``.

        If it cannot be made so, or would not show the place, the nearest base stands in.
        """
        for kind in self.kind.__mro__:
            try:
                error: Exception = kind.__new__(kind)  # type: ignore[call-overload]
                error.args = (f"{self.message} {place}".strip(),)
                if place in str(error):
                    break
            except (AttributeError, LookupError, TypeError, ValueError):
                continue
        return error


class Formula(NamedTuple):
    arity: int
    entries: tuple[Entry, ...]
    results: tuple[int, ...]
    structure: tuple[int, ...]  # the shape that the results fill
    status: int | None = None  # an entry that is 0, or k at a point that meets failure k − 1
    failures: tuple[Failure, ...] = ()

    @property
    def constants(self) -> list[Any]:
        """Those of its residuals too."""
        own = [entry.payload for entry in self.entries if entry.op == "constant"]
        return own + [x for residual in self.residuals for x in residual.formula.constants]

    @property
    def captured_arrays(self) -> list[NDArray[Any]]:
        return [entry.payload for entry in self.entries if isinstance(entry.payload, np.ndarray)]

    @property
    def residuals(self) -> list[Residual]:
        return [entry.payload for entry in self.entries if entry.op == "root"]

    @property
    def ends(self) -> tuple[int, ...]:
        return self.results if self.status is None else (*self.results, self.status)

    def pruned(self) -> Formula:
        """Without the entries that neither the results nor the status depend on."""
        place = {old: new for new, old in enumerate(sorted(needed(self.entries, self.ends)))}
        if len(place) == len(self.entries):
            return self
        entries = (
            Entry(op, tuple(place[i] for i in operands), payload)
            for op, operands, payload in map(self.entries.__getitem__, place)
        )
        return self._replace(
            entries=tuple(entries),
            results=tuple(place[i] for i in self.results),
            status=None if self.status is None else place[self.status],
        )

    def state(self) -> tuple[Any, ...]:
        """For a pickle. A class of exceptions goes by its name and those of its bases."""
        entries = [
            (op, operands, (payload.formula.state(), *payload[1:]) if op == "root" else payload)
            for op, operands, payload in self.entries
        ]
        failures = [(_names_of(kind), message) for kind, message in self.failures]
        return self.arity, entries, self.results, self.structure, self.status, failures

    @staticmethod
    def of_state(
        arity: int,
        entries: list[tuple[Any, ...]],
        results: tuple[int, ...],
        structure: tuple[int, ...],
        status: int | None = None,
        failures: tuple[tuple[Any, str], ...] = (),
    ) -> Formula:
        """Raise ValueError unless every index and count is one that recording could give."""
        steps = tuple(
            Entry(op, tuple(operands), _residual_of(*payload) if op == "root" else payload)
            for op, operands, payload in entries
        )
        raised = tuple(Failure(_class_named(names), str(message)) for names, message in failures)
        formula = Formula(arity, steps, tuple(results), tuple(structure), status, raised)
        if not _are_below(math.inf, arity, *structure):
            raise ValueError("its arity or its shape is not made of whole numbers")
        if not results or len(results) != math.prod(structure):
            raise ValueError("its results do not fill their shape")
        if not formula._are_numbers(len(steps), formula.ends):
            raise ValueError("a result is none of its entries")
        for at, entry in enumerate(steps):
            if not formula._is_sound(at, entry):
                raise ValueError(f"entry {at}, {entry.op!r}, is malformed")
        return formula

    def _are_numbers(self, limit: int, indices: tuple[int, ...]) -> bool:
        return _are_below(limit, *indices) and all(self.entries[i].op != "root" for i in indices)

    def _is_sound(self, at: int, entry: Entry) -> bool:
        op, operands, payload = entry
        if op == "unknown":
            root = self.entries[operands[0]] if _are_below(at, *operands[:1]) else entry
            return root.op == "root" and _are_below(root.payload.result_count, payload)
        if not self._are_numbers(at, operands):
            return False
        if op == "argument":
            return not operands and _are_below(self.arity, payload)
        if op == "constant":
            kind_of(np.asarray(payload))
            return not operands and (isinstance(payload, np.ndarray) or np.ndim(payload) == 0)
        if op == "primitive":
            return len(operands) == 1 and hasattr(payload, "on_terms")
        if op == "root":
            return bool(len(operands) == payload.formula.arity + 2 * payload.is_bracketed)
        return op in OPERATIONS and len(operands) == len(OPERATIONS[op].domain) and payload is None


class Residual(NamedTuple):
    """The formula's arguments are the unknowns, then the parameters. It has no captured array."""

    formula: Formula
    is_bracketed: bool

    @property
    def size(self) -> int:
        return len(self.formula.results)

    @property
    def result_count(self) -> int:
        return self.size + self.size**2

    @property
    def first_parameter(self) -> int:
        """Among the operands of a root."""
        return self.size + 2 * self.is_bracketed


def needed(
    entries: list[Entry] | tuple[Entry, ...], ends: tuple[int, ...], known: Container[int] = ()
) -> set[int]:
    found, pending = set(ends), list(ends)
    while pending:
        for operand in entries[pending.pop()].operands:
            if operand not in found and operand not in known:
                found.add(operand)
                pending.append(operand)
    return found


def _residual_of(state: tuple[Any, ...], is_bracketed: bool) -> Residual:
    residual = Residual(Formula.of_state(*state), bool(is_bracketed))
    formula = residual.formula
    is_odd = formula.captured_arrays or formula.status is not None
    if is_odd or formula.arity < residual.size or (is_bracketed and residual.size > 1):
        raise ValueError("a residual is malformed")
    return residual


def _names_of(kind: type[Exception]) -> list[tuple[str, str]]:
    return [(base.__module__, base.__qualname__) for base in kind.__mro__]


def _class_named(names: list[tuple[str, str]]) -> type[Exception]:
    """The first of these classes whose module is loaded."""
    for module, name in names:
        kind = getattr(sys.modules.get(module), name, None)
        if isinstance(kind, type) and issubclass(kind, Exception):
            return kind
    raise ValueError("a failure is no exception")


def _are_below(limit: float, *indices: object) -> bool:
    return all(type(index) is int and 0 <= index < limit for index in indices)
