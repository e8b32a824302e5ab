"""The arrays that `compile` passes to a function with a signature.

Each is a Number of order 0 whose values are recorded scalars, so NumPy's handlers, the views and
the updates in place are those of any Number. Only what looks at values is its own: a comparison
gives recorded masks, and a choice among elements is recorded in place of being made.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._rules import PREDICATES, RULES, VALUE, Rule
from .apply import ADOPTING, REALS, apply
from .choices import CHOICES
from .containers import Family, family_of, is_sparse_product
from .doubts import refusal
from .frames import package_running
from .number import Number
from .operands import common_shape, operand, wrap
from .space import Space
from .stand_in import Witness, is_recorded

Objects = NDArray[np.object_]
BITWISE = {
    np.bitwise_and: np.logical_and,
    np.bitwise_or: np.logical_or,
    np.bitwise_xor: np.logical_xor,
    np.invert: np.logical_not,
}
# Where these take a condition, an index or a count.
INDEX_POSITIONS = {
    **dict.fromkeys([np.choose, np.compress, np.extract], 0),
    **dict.fromkeys(
        [np.delete, np.place, np.put, np.putmask, np.repeat, np.take, np.take_along_axis], 1
    ),
}
# So many leading arguments of these, if booleans, do not mean what 0 and 1 would.
ON_BOOLEANS = {
    **dict.fromkeys([np.diff, np.ediff1d, np.ptp], 1),
    **dict.fromkeys([np.dot, np.vdot, np.inner, np.tensordot, np.convolve, np.correlate], 2),
}
# These count masks, where + joins them.
COUNTING = {np.sum, np.mean, np.cumsum, np.var, np.std, np.average, np.trace, np.nansum}


def _logical(ufunc: np.ufunc) -> Callable[..., Any]:
    return lambda *masks: ufunc(*masks)


class StandInArray(Number):
    """A Number of order 0 whose values are stand-ins. Only a rule can take one of those apart."""

    __slots__ = ()

    @property
    def value(self) -> Any:
        return apply(VALUE, self)

    @property  # type: ignore[misc]
    def real(self) -> Any:
        return apply(RULES["real"], self)

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return apply(RULES["imag"], self)

    def conjugate(self) -> Any:
        return apply(RULES["conjugate"], self)

    conj = conjugate


class Recorded(StandInArray):
    __slots__ = ()

    @property
    def coefficients(self) -> NoReturn:
        raise refusal("while compile records, x has no coefficients; use ta.derivatives", self)

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        if np.dtype(dtype).kind in "fO" or is_mask(self):
            return self.copy() if np.dtype(dtype) == bool else _as_numbers(self).copy()
        raise refusal(f"astype({np.dtype(dtype)}) cannot be recorded; use np.floor or x + 0j", self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if ADOPTING.get() and is_sparse_product(sys._getframe(1)):
            return np.empty((), object)
        if package_running(sys._getframe(1)) != "truncad" and holds_recorded(elements_of(self)):
            decided = _decided(self)  # as objects, masks would add as `or`, and be no index
            if decided is not self:
                return np.asarray(decided, dtype)
        self._note_objects()
        return super().__array__(dtype, copy)

    def __rmatmul__(self, other: Any) -> Any:
        """The right-hand side of an ODE may apply a sparse matrix, as the method of lines does."""
        is_sparse = ADOPTING.get() and family_of(other) is Family.SPARSE and other.ndim == 2
        if not is_sparse or self.shape[:1] != other.shape[1:]:
            return super().__rmatmul__(other)
        entries, result = other.tocoo(), of(np.zeros((other.shape[0], *self.shape[1:])))
        for row, column, x in zip(*(a.tolist() for a in (entries.row, entries.col, entries.data))):
            result[row] += x * self[column]
        return result

    def __float__(self) -> Any:
        return super().__float__() if self.shape else float(elements_of(self)[()])

    def __int__(self) -> Any:
        return int(self.__float__())

    def __index__(self) -> Any:
        return super().__index__() if self.shape else operator.index(elements_of(self).item())

    def _note_objects(self) -> None:
        for x in filter(is_recorded, elements_of(self).flat):
            x._note_objects()

    def __getitem__(self, index: Any) -> Recorded:
        return super().__getitem__(_decided(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        given = operand(adopted(value))
        if isinstance(given, Number) and not isinstance(given, Recorded):
            raise refusal(
                "an inner driver's Number does not fit in a recorded array; np.stack them", self
            )
        if given.size and is_mask(given) and not is_mask(self):
            given = operand(given * 1)
        if isinstance(index, Recorded) and is_mask(index) and not given.ndim:
            if index.shape != self.shape[: index.ndim]:
                raise IndexError(f"a mask of shape {index.shape} does not fit shape {self.shape}")
            mask = index.reshape(index.shape + (1,) * (self.ndim - index.ndim))
            index, given = ..., np.where(mask, given, self)
        elements = elements_of(given) if isinstance(given, Recorded) else given.astype(object)
        elements_of(self)[_decided(index)] = elements[()]

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        inputs = adopted(inputs)
        if ufunc in BITWISE:
            if not all(map(is_mask, inputs)):
                raise refusal(
                    "&, |, ^ and ~ take comparisons; put each one in parentheses, and write "
                    "(m != 0) for a boolean argument m",
                    self,
                )
            ufunc = BITWISE[ufunc]
        if ufunc is np.matmul and all(map(is_mask, inputs)):
            return ufunc(*_decided(inputs), **options)
        return _wrapped(self._ufunc(ufunc, method, inputs, options))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        arguments, options = adopted((arguments, options))
        if function in (np.allclose, np.array_equal):
            test = np.isclose if function is np.allclose else np.equal
            if test is np.isclose or np.shape(arguments[0]) == np.shape(arguments[1]):
                return np.all(test(*arguments, **options))
        at = INDEX_POSITIONS.get(function, len(arguments))
        if at < len(arguments) and (index := _decided(arguments[at])) is not arguments[at]:
            return function(*arguments[:at], index, *arguments[at + 1 :], **options)
        first = arguments[: ON_BOOLEANS.get(function, 0)]
        if any(isinstance(x, Recorded) for x in first) and all(map(is_mask, first)):
            return function(*_decided(first), *arguments[len(first) :], **options)
        if arguments and arguments[0] is self:
            if function in COUNTING:
                arguments = (_as_numbers(self), *arguments[1:])
            elif function is np.iscomplexobj:
                self._note_objects()
            elif function in CHOICES and self.size and self.ndim:
                result = CHOICES[function](*arguments, **options)
                if result is not NotImplemented:
                    return result
        return _wrapped(super().__array_function__(function, types, arguments, options))

    def __repr__(self) -> str:
        return f"<array of shape {self.shape} recorded by truncad.compile>"

    def __format__(self, specification: str) -> str:
        return repr(self)

    __and__ = __rand__ = _logical(np.bitwise_and)
    __or__ = __ror__ = _logical(np.bitwise_or)
    __xor__ = __rxor__ = _logical(np.bitwise_xor)
    __invert__ = _logical(np.invert)

    def _intercept(self, rule: Rule, given: Sequence[Any]) -> Any:
        operands, given = [], adopted(given)
        for x in given:
            if is_recorded(x) and (result := x._intercept(rule, given)) is not NotImplemented:
                return result
            if type(x) is not float and type(x) is not int and not is_recorded(x):
                x = operand(x)
                if isinstance(x, Number) and not isinstance(x, Recorded):
                    return NotImplemented
                x = (elements_of(x) if isinstance(x, Recorded) else x)[()]
            operands.append(x)
        if not any(type(x) is np.ndarray for x in operands):
            return wrap(SPACE, np.fromiter([_element(rule, *operands)], object))
        common_shape([getattr(x, "shape", ()) for x in operands])  # raises if they do not fit
        arrays = [operand(x) if is_recorded(x) else x for x in operands]
        with np.errstate(all="ignore"):  # NumPy would report the flags that a NaN constant raises
            return of(np.frompyfunc(partial(_element, rule), len(arrays), 1)(*arrays))


class RecordedSpace(Space):
    __slots__ = ()
    number_type = Recorded


def _opened_space() -> Space:
    like = RecordedSpace()
    like.algebra = REALS
    space: Space = like.opened()
    return space


# It never closes, and serves every recording, since each scalar knows its own.
SPACE = _opened_space()


def of(elements: NDArray[Any]) -> Recorded:
    return wrap(SPACE, elements[None])  # type: ignore[no-any-return]


def of_class(own: type[Recorded], elements: NDArray[np.object_]) -> Recorded:
    """As `of`, but of a subclass. What is computed from it is a plain `Recorded`."""
    result = own.__new__(own)
    result._adopt(SPACE, elements[None])
    return result


def elements_of(x: Recorded) -> Objects:
    """A view of the recorded scalars, among which are plain numbers."""
    return x._values()


def adopted(x: Any) -> Any:
    """x, with what `ADOPTING` makes of the Numbers in it."""
    adopt = ADOPTING.get()
    if adopt is None or isinstance(x, Recorded):
        return x
    if type(x) in (list, tuple):
        return type(x)(map(adopted, x))
    if type(x) is dict:
        return {name: adopted(item) for name, item in x.items()}
    if type(x) is np.ndarray and x.dtype == object and any(isinstance(a, Number) for a in x.flat):
        return operand(adopted(x.tolist()))
    return adopt(x) if isinstance(x, Number) else x


def holds_recorded(x: object) -> bool:
    """Whether x is or holds a value that is being recorded. It need not be numeric."""
    if isinstance(x, (list, tuple, dict)):
        return any(map(holds_recorded, x.values() if isinstance(x, dict) else x))
    if is_recorded(x) or isinstance(x, Recorded):
        return True
    if isinstance(x, Number):
        return x._scalar_type().kind == "O" and holds_recorded(x._stored)
    return isinstance(x, np.ndarray) and x.dtype.kind == "O" and any(map(holds_recorded, x.flat))


@contextmanager
def noting(recording: Witness) -> Iterator[None]:
    """Pass on what is noted of recorded arrays. A note from another thread only adds checks."""
    before = SPACE.doubt
    try:
        yield
    finally:
        if SPACE.doubt is not before:
            recording.doubt, SPACE.doubt = recording.doubt or SPACE.doubt, before


def _element(rule: Rule, *operands: Any) -> Any:
    for x in operands:
        if is_recorded(x):
            return x._intercept(rule, operands)
    if all(isinstance(x, (bool, np.bool_)) for x in operands) and rule.name in ("add", "multiply"):
        return getattr(np, rule.name)(*operands)
    result = apply(rule, *operands)
    return np.bool_(result) if rule.name in PREDICATES else result


def _wrapped(result: Any) -> Any:
    if is_recorded(result) or (type(result) is np.ndarray and result.dtype == object):
        elements = operand(result)
        return elements if isinstance(elements, Number) else of(elements)
    return result


def is_mask(x: Any) -> bool:
    """Whether x would be boolean on floats."""
    if isinstance(x, Recorded):
        return all(map(is_mask, elements_of(x).flat))
    return x._is_mask if is_recorded(x) else np.asarray(x).dtype == bool


def _as_numbers(x: Recorded) -> Any:
    return apply(RULES["positive"], x) if any(map(is_mask, elements_of(x).flat)) else x


def _decided(index: Any) -> Any:
    """Masks and the integers made of them as plain arrays, by a branch for each comparison."""
    if isinstance(index, tuple):
        return tuple(map(_decided, index))
    if isinstance(index, Recorded):
        wholes = [x._whole() if is_recorded(x) else x for x in elements_of(index).flat]
        if all(isinstance(x, (int, np.integer, np.bool_)) for x in wholes):
            return np.array(wholes, bool if is_mask(index) else int).reshape(index.shape)[()]
    return index
