"""Derivatives from several runs of f belong together only if its result stays the same."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._number.operands import value_of
from .floats import agree
from .trees import Function, joined

Values = NDArray[np.complex128]


class Changed(Exception):
    """f gave another result when it ran again."""


class Reruns:
    """Holds each run of f against the one before. ``first`` is an earlier result, or None."""

    def __init__(self, f: Function, first: object) -> None:
        self._f, self._last = f, None if first is None else _values(first)

    def checked(self, run: Callable[[Function], Any]) -> Any:
        """Return run(f), whose first call of f is at the point; or raise `Changed`."""
        before = self._last
        answer, self._last = self._watched(run)
        # The graph and dense Numbers round differently, so a like run must confirm a change.
        is_suspect = before is not None and not _agree(before, self._last)
        if is_suspect and not _agree(self._last, self._watched(run)[1]):
            raise Changed
        return answer

    def _watched(self, run: Callable[[Function], Any]) -> tuple[Any, Values]:
        seen: list[Values] = []

        def watched(*arguments: Any) -> Any:
            result = self._f(*arguments)
            if not seen:
                seen.append(_values(result))
            return result

        return run(watched), seen[0]


def _agree(a: Values, b: Values) -> bool:
    with np.errstate(all="ignore"):
        return bool(agree(a, b).all())


def _values(result: object) -> Values:
    return np.array(value_of(joined(result)), complex)
