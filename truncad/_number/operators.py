"""What Python's operators, indexing and `np.asarray` do with a Number, off the short cuts."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial
from types import FrameType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._rules import RULES
from . import indexing, layout
from .apply import apply, test
from .array_like import COMPARISONS, ArrayLike
from .bare import BareNumber
from .containers import check_in_place, is_sparse_product
from .doubts import complex_objects, is_cache_miss, note
from .frames import package_running
from .hints import Index, Operand
from .numpy_hooks import refuse_shuffle
from .operands import wrap
from .scalars import is_complex

if TYPE_CHECKING:
    from typing_extensions import Self

# Each rule, with its result laid out as a ufunc's.
POINTWISE = {name: partial(layout.pointwise, partial(apply, rule)) for name, rule in RULES.items()}


class Operators(BareNumber, ArrayLike):
    __slots__ = ()

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> NDArray[np.object_]:
        if dtype is not None and np.dtype(dtype).kind != "O":
            self.__float__()
        if copy is False:
            raise ValueError("an array of Numbers is always a copy; leave out copy=False")
        if is_sparse_product(sys._getframe(1)):
            return np.empty((), object)
        self._space.has_objects = True  # arithmetic on the array may yet make them complex
        _note_if_complex(self)
        may_be_view = dtype is None and not copy
        return indexing.as_watched_objects(self) if may_be_view else indexing.as_objects(self)

    def __ifloordiv__(self, other: Operand) -> Self:
        return self._update("floor_divide", other, sys._getframe(1))

    def __imod__(self, other: Operand) -> Self:
        return self._update("remainder", other, sys._getframe(1))

    def __imatmul__(self, other: Operand) -> Self:
        check_in_place(self, other)
        self[...] = self @ other
        return self

    def __delitem__(self, index: Index) -> None:
        raise ValueError("the elements of an array cannot be deleted; use np.delete")

    def __reversed__(self) -> Iterator[Self]:
        return map(self.__getitem__, reversed(range(len(self))))

    def __contains__(self, item: object) -> bool:
        return bool(np.any(self == item))

    def __bool__(self) -> bool:
        return bool(self._values())

    def _like(self, data: NDArray[Any]) -> Self:
        return wrap(self._space, data)

    def _length(self) -> int:
        if not self.shape:
            raise TypeError("a single Number has no length; see .coefficients")
        return self.shape[0]

    def _elements(self, index: Index) -> Self:
        return self._like(indexing.elements(self._stored, index))

    def _assign(self, index: Index, value: Operand, caller: FrameType) -> None:
        if type(index) is int and isinstance(value, BareNumber) and value.shape:
            refuse_shuffle(self, value, caller)
        indexing.assign(self, index, value)

    def _apply(self, name: str, *operands: object) -> Self:
        return POINTWISE[name](*operands)

    def _operate(self, name: str, x: object, y: object) -> Any:
        result = self._operator(name, POINTWISE[name], x, y)
        if self._space.has_objects and isinstance(result, BareNumber):
            _note_if_complex(result)
        return result

    def _update(self, name: str, other: object, caller: FrameType) -> Any:
        if self.shape:
            check_in_place(self, other)
        elif self._by_ellipsis:
            self._note_update(caller)
        result = self._operate(name, self, other)
        if result is NotImplemented or not self.shape:
            return result
        if result.shape != self.shape:
            raise ValueError(
                f"a result of shape {result.shape} does not fit in place of shape {self.shape}; "
                "write x = x + y"
            )
        self[...] = result
        return self

    def _note_update(self, caller: FrameType) -> None:
        """Of a single Number that would be a view on floats."""
        if not indexing.is_stored_back(caller) and package_running(caller) != "truncad":
            indexing.note_lost_write(self)

    def _compare(self, operation: int, other: object) -> Any:
        name = COMPARISONS[operation]
        if name in ("equal", "not_equal") and is_cache_miss(self, other):
            return np.bool_(name == "not_equal")
        return self._operator(name, partial(test, name), self, other)


def _note_if_complex(x: BareNumber) -> None:
    if x._promise is None and is_complex(x._values()):
        note(complex_objects(), x)
