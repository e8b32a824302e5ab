"""A recorded system with its switches, and the programs that have been made of it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .._compile.evaluation import evaluated
from .._compile.formula import Entry, Formula
from .._number import Number
from .._number.scalars import Kind, kind_of
from .._rules.powers import is_special_exponent
from .pulses import has_flat_power
from .switches import switched

# `solve_ivp` records at each call, and finds the programs of so many formulas ready.
MAX_KEPT = 16


class System:
    def __init__(self, formula: Formula, equations: int, complex_arguments: frozenset[int]) -> None:
        self.equations, self.failures = equations, formula.failures
        self.switched = switched(formula, equations, complex_arguments)
        self.kinds, self.has_flat_power = self.switched.kinds, has_flat_power(formula)
        self.table = np.array([(kind, 0, np.inf) for kind in self.kinds]).reshape(-1, 3)
        self.programs: dict[Hashable, Any] = {}


class Family:
    """The systems of one formula. They differ in what is complex, and in their exponents."""

    def __init__(self, formula: Formula, equations: int) -> None:
        self._formula, self._equations = formula, equations
        self._systems: dict[Hashable, System] = {}
        constants = [np.asarray(x) for x in formula.constants if type(x) is not float]
        # One constant of each kind, since they take part in the choice of the scalars.
        self.odd_constants = list(
            {kind: x for x in constants if (kind := kind_of(x)) > Kind.REAL}.values()
        )
        is_fixed: list[bool] = []
        for op, operands, payload in formula.entries:
            is_moving = op == "argument" and payload <= equations
            is_fixed.append(not is_moving and all(is_fixed[i] for i in operands))
        exponents = {x.operands[1] for x in formula.entries if x.op == "power"}
        self._exponents = tuple(
            i for i in sorted(exponents) if is_fixed[i] and formula.entries[i].op != "constant"
        )

    def system(self, parameters: Sequence[Any], complex_arguments: frozenset[int]) -> System:
        key = self._counts(parameters) if self._exponents else (), complex_arguments
        if key not in self._systems:
            entries = list(self._formula.entries)
            for at, count in key[0]:
                entries[at] = Entry("constant", (), count)
            formula = self._formula._replace(entries=tuple(entries)).pruned()
            if len(self._systems) == MAX_KEPT:
                self._systems.clear()
            self._systems[key] = System(formula, self._equations, complex_arguments)
        return self._systems[key]

    def _counts(self, parameters: Sequence[Any]) -> tuple[tuple[int, float], ...]:
        """A whole exponent must be known: the recurrence of a power divides by the base."""
        own = self._formula._replace(results=self._exponents, status=None).pruned()
        values = evaluated(own, [0.0] * (1 + self._equations) + list(parameters))
        reals = (
            (at, float(x.real))
            for at, x in zip(self._exponents, values)
            if not isinstance(x, Number) and x == float(x.real)
        )
        return tuple((at, x) for at, x in reals if is_special_exponent(x))


@lru_cache(maxsize=MAX_KEPT)
def _kept_family(formula: Formula, equations: int, kinds: tuple[type, ...]) -> Family:
    return Family(formula, equations)


def family_of(formula: Formula, equations: int) -> Family:
    """Constants that are equal may differ in type, as 1.0 and 1 + 0j do."""
    return _kept_family(formula, equations, tuple(map(type, formula.constants)))  # type: ignore[arg-type]
