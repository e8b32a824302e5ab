"""The interface of csrc/core.pyx in Python, with no fast path."""

import itertools
import sys
from collections.abc import Callable, Iterator
from functools import partialmethod
from typing import Any

from numpy.typing import NDArray

LESS, LESS_EQUAL, EQUAL, NOT_EQUAL, GREATER, GREATER_EQUAL = range(6)
_new_tag = itertools.count(1).__next__


def apply_rule(slot: int, x: Any, y: Any = None) -> Any:
    return NotImplemented


def at_point(drivers: Any, f: Any, x: Any, order: Any, args: Any, direction: Any) -> Any:
    return None


def partials_at(drivers: Any, f: Any, point: Any, order: Any, args: Any) -> Any:
    return None


def tensor_at(drivers: Any, f: Any, x: Any, args: Any, is_scalar: bool) -> Any:
    return None


class SpaceCore:
    programs: Any = None
    algebra: Any = None
    parts: Any = None
    joins: Any = None
    doubt: Any = None
    tag, is_closed, has_objects = 0, False, False

    def opened(self) -> Any:
        level = type(self)()
        level.tag, level.algebra = _new_tag(), self.algebra
        return level

    def close(self) -> None:
        self.is_closed, self.joins = True, None


def _operators(name: str) -> tuple[Callable[[Any, Any], Any], ...]:
    """The forward, reflected and in-place forms."""
    return (
        lambda self, other: self._operate(name, self, other),
        lambda self, other: self._operate(name, other, self),
        lambda self, other: self._update(name, other, sys._getframe(1)),
    )


class Core:
    __slots__ = ("_array", "_by_ellipsis", "_space")
    _space: Any
    _promise: Any = None

    def _adopt(self, space: Any, data: NDArray[Any] | None) -> None:
        self._space, self._array, self._by_ellipsis = space, data, False

    @property
    def _stored(self: Any) -> NDArray[Any]:
        data: NDArray[Any] = self._expand() if self._array is None else self._array
        return data

    def __array_ufunc__(self: Any, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return self._ufunc(ufunc, method, inputs, options)

    def __len__(self: Any) -> int:
        length: int = self._length()
        return length

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self: Any, index: Any) -> Any:
        result = self._elements(index)
        result._by_ellipsis = type(index) is tuple and any(part is ... for part in index)
        return result

    def __setitem__(self: Any, index: Any, value: Any) -> None:
        self._assign(index, value, sys._getframe(1))

    def _compared(self: Any, operation: int, other: Any) -> Any:
        return self._compare(operation, other)

    def __neg__(self: Any) -> Any:
        return self._apply("negative", self)

    def __abs__(self: Any) -> Any:
        return self._apply("absolute", self)

    __lt__: Any = partialmethod(_compared, LESS)
    __le__: Any = partialmethod(_compared, LESS_EQUAL)
    __eq__: Any = partialmethod(_compared, EQUAL)
    __ne__: Any = partialmethod(_compared, NOT_EQUAL)
    __gt__: Any = partialmethod(_compared, GREATER)
    __ge__: Any = partialmethod(_compared, GREATER_EQUAL)
    __add__, __radd__, __iadd__ = _operators("add")
    __sub__, __rsub__, __isub__ = _operators("subtract")
    __mul__, __rmul__, __imul__ = _operators("multiply")
    __truediv__, __rtruediv__, __itruediv__ = _operators("divide")
    __pow__, __rpow__, __ipow__ = _operators("power")
