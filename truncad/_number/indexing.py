"""Reading and writing the elements of an array Number, with NumPy's view semantics.

In two places floats have a view and Numbers a copy: ``x[..., 0]`` where that has no axes, and
``np.asarray(x)``. Most writes to those are harmless, since the original is not read again. So they
are not refused, but leave a note, and the driver checks its result against f on floats.
"""

from __future__ import annotations

import operator
import weakref
from opcode import opname
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._settings import USES_KERNELS
from . import layout
from .bare import BareNumber
from .doubts import Doubt, note, place, refusal
from .operands import align, wrap
from .scalars import FLOAT, Kind, kind_of
from .space import USER, Space

if USES_KERNELS:
    from .deferred import before_writing

ALL = slice(None)


def as_tuple(index: object) -> tuple[Any, ...]:
    parts = index if isinstance(index, tuple) else (index,)
    if any(isinstance(part, BareNumber) for part in parts):
        raise refusal("a Number is no index; use np.asarray(x.value, int)", *parts)
    return parts


def is_basic(parts: tuple[object, ...]) -> bool:
    return all(type(part) in (int, slice) or part is None or part is ... for part in parts)


def elements(data: NDArray[Any], index: Any) -> NDArray[Any]:
    """Index every row."""
    parts = as_tuple(index)
    try:
        if is_basic(parts):
            return data[(ALL, *parts)]
        # With the rows last, advanced indices cannot move in front of them.
        picked = np.moveaxis(np.moveaxis(data, 0, -1)[(*parts, ALL)], -1, 0)
    except IndexError:
        data[0, ...][index]  # raises with the axes numbered as the user sees them
        raise
    if np.may_share_memory(picked, data):
        return picked
    if picked.ndim < 3:
        return np.ascontiguousarray(picked)
    return layout.copied(picked, layout.order_of(data[0, ...][index]))


def assign(target: BareNumber, index: Any, given: object) -> None:
    parts = as_tuple(index)
    if target._by_ellipsis and not target.shape:
        note_lost_write(target)
    space, (own, rows) = align([target, given], full=True)
    if USES_KERNELS:
        before_writing(target._stored)
    if len(space.levels) > len(target._space.levels) or own.dtype != target._stored.dtype:
        # The rows may be a view of the target, which would count as sharing it.
        rows = rows.copy()
        _widen(target, space, own)
    data = target._stored
    try:
        np.moveaxis(data, 0, -1)[(*parts, ALL)] = np.moveaxis(rows, 0, -1)
    except (IndexError, ValueError):
        np.empty(data.shape[1:], bool)[index] = np.empty(rows.shape[1:], bool)
        raise


def _widen(target: BareNumber, space: Space, data: NDArray[Any]) -> None:
    """Move a Number to a larger space or kind of scalar, unless a view would be left behind."""
    own_space, old = target._space, target._stored
    if old.ndim > 1 and old.base is None:
        survivor = weakref.ref(old)
        del old
        target._adopt(space, data)
        if survivor() is None:
            return
        target._adopt(own_space, survivor())
    raise refusal(
        "this Number is a single one or shares its memory with a view, and has no room for "
        "complex values or an outer call's derivatives; write y = y + z, or assign into y.copy()",
        target,
    )


def as_objects(x: BareNumber) -> NDArray[np.object_]:
    result = np.empty(x.shape, object)
    if x._scalar_type() == FLOAT:  # iteration has a short cut, and keeps a graph
        parts: list[Any] = [x]
        for _ in range(result.ndim):
            parts = [item for part in parts for item in part]
        result.reshape(-1)[:] = np.fromiter(parts, object, len(parts))
        return result
    data = x._stored
    for index in np.ndindex(x.shape):
        result[index] = wrap(x._space, data[(ALL, *index)]) if index else x
    return result


def _is_eager(x: BareNumber) -> bool:
    """A note on a recording would make `compile` check every call, and `to_c` refuse."""
    if x._scalar_type().kind != "O":
        return True
    has_stand_ins = any(level.number_type for level in x._space.levels)
    return not has_stand_ins and kind_of(x._values()) != Kind.RECORDED


def is_stored_back(caller: FrameType) -> bool:
    """Whether the running operator is that of ``x[index] += y``, which loses no write."""
    code, at = caller.f_code.co_code, caller.f_lasti + 2
    while opname[code[at]] == "CACHE":
        at += 2
    return opname[code[at]] == "ROT_THREE" or (opname[code[at]] == "SWAP" and code[at + 1] == 3)


def note_lost_write(x: BareNumber) -> None:
    if _is_eager(x):
        event = (
            f"a single Number was written to at {place()}, which is a copy where floats have a "
            "view with no axes; assign to the array itself, as in x[..., 0] *= 2"
        )
        note(Doubt(event, False), x)


class _Watcher:
    """The base of an array of objects. NumPy tells it of no write, so it looks when that ends."""

    def __init__(self, objects: NDArray[np.object_], level: Space) -> None:
        self.objects, self.originals, self.place = objects, list(objects.flat), place()
        self.level = level
        self.__array_interface__ = objects.__array_interface__

    def look(self) -> None:
        if not self.level.is_closed and any(
            map(operator.is_not, self.objects.flat, self.originals)
        ):
            event = (
                f"the array that NumPy made of a Number at {self.place} was written to, which is "
                "a copy where floats have a view; leave out np.asarray"
            )
            note(Doubt(event, False), self.originals[0])

    __del__ = look


def as_watched_objects(x: BareNumber) -> NDArray[np.object_]:
    """As `as_objects`. Within a driver call, a write to the array leaves a note."""
    objects, level = as_objects(x), x._space.levels[-1]
    if objects.ndim and objects.size and level.tag != USER and _is_eager(x):
        return np.asarray(_Watcher(objects, level))
    return objects


def look_for_writes(result: object) -> None:
    """A watched array that f returns has not ended yet, so its driver must ask."""
    if isinstance(result, (list, tuple, dict)):
        for part in result.values() if isinstance(result, dict) else result:
            look_for_writes(part)
    while type(result) is np.ndarray:
        result = result.base
    if type(result) is _Watcher:
        result.look()
