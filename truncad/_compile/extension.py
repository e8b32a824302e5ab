"""Record more paths of f, led by the points that need them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._number.operands import value_of
from .evaluation import Evaluator
from .flow import interpreted
from .formula import Entry, Formula, needed
from .paths import MAX_PATHS, PAST_THE_LIMIT, Explorer
from .tracing import Trace, Tracing

# So many points lead the way at a time.
WITNESSES = 500
# If each of so many has a path of its own, the others are taken to have too.
SAMPLE = 51
MAX_KEPT_NUMBERS = 4_000_000


def extended(tracing: Tracing, formula: Formula, points: Sequence[NDArray[Any]]) -> Trace | None:
    """``points`` has a vector for each argument of the formula. None if no more can be done."""
    entries = tracing.recording.ledger.entries
    if PAST_THE_LIMIT not in formula.failures:
        return None  # it is the limit of a compiled function that f calls
    if any(isinstance(entry.payload, np.ndarray) for entry in entries):
        return None  # a captured array goes with all the points
    with np.errstate(all="ignore"):
        status = value_of(interpreted(formula, points, Evaluator())[-1])
    is_lost = np.broadcast_to(status == formula.failures.index(PAST_THE_LIMIT) + 1, len(points[0]))
    lost = np.union1d(np.flatnonzero(is_lost), [0])
    chosen = lost[:: math.ceil(len(lost) / WITNESSES)]
    witnesses = _Witnesses(entries, [x[chosen] for x in points])

    def follow(explorer: Explorer) -> bool:
        before = explorer.paths
        for i in range(len(chosen)):
            if not explorer.follow(partial(witnesses.truth, i)):
                return False
            if i + 1 == SAMPLE <= explorer.paths - before and len(lost) > MAX_PATHS:
                return False
        return explorer.paths > before

    return tracing.resumed(follow)


class _Witnesses:
    def __init__(self, entries: list[Entry], arguments: list[NDArray[Any]]) -> None:
        self._entries, self._arguments, self._evaluator = entries, arguments, Evaluator()
        self._values: dict[int, Any] = {}
        self._truths: dict[int, NDArray[np.bool_]] = {}

    def truth(self, point: int, condition: int) -> bool:
        if condition not in self._truths:
            count = len(self._arguments[0])
            if len(self._values) * count > MAX_KEPT_NUMBERS:
                self._values.clear()
            with np.errstate(all="ignore"):
                for i in sorted(needed(self._entries, (condition,), self._values)):
                    self._values[i] = self._value(self._entries[i])
            self._truths[condition] = np.broadcast_to(value_of(self._values[condition]) != 0, count)
        return bool(self._truths[condition][point])

    def _value(self, entry: Entry) -> Any:
        if entry.op == "argument":
            return self._arguments[entry.payload]
        return self._evaluator.step(entry, [self._values[i] for i in entry.operands])
