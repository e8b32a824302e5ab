"""Functions that only move, repeat or drop elements, or put zeros between them.

NumPy itself runs each of them on the positions of the elements, which keeps its options and
its errors. The coefficients then follow their positions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from .. import layout
from ..number import Number
from ..operands import align, operand, trace_of, wrap_if
from ..scalars import zeros_like
from .registry import deliver, handle_each, handles

# These return views where they can. Their first argument is the array.
VIEWS = """
    array_split broadcast_to diagonal dsplit expand_dims flip fliplr flipud hsplit
    lib.stride_tricks.sliding_window_view linalg.diagonal linalg.matrix_transpose
    matrix_transpose moveaxis ravel reshape rollaxis rot90 split squeeze swapaxes transpose
    unstack vsplit
"""
# For each group, the positions and the names of the arguments that hold elements.
COPIES: dict[str, dict[int, str]] = {
    "delete diagflat repeat resize roll take take_along_axis tile tril triu": {0: ""},
    "append": {0: "arr", 1: "values"},
    "insert": {0: "arr", 2: "values"},
    "compress extract": {1: ""},
}
JOINS = "column_stack concatenate dstack hstack stack vstack"
IN_PLACE: dict[str, dict[int, str]] = {
    "copyto": {0: "dst", 1: "src"},
    "fill_diagonal": {0: "a", 1: "val"},
    "place": {0: "arr", 2: "vals"},
    "put": {0: "a", 2: "v"},
    "put_along_axis putmask": {0: "", 2: "values"},
}


class Positions:
    """Numbers the elements of several operands from 1; position 0 stands for zero."""

    def __init__(self) -> None:
        self.operands: list[Any] = []
        self.count = 1

    def of(self, x: Any) -> NDArray[np.intp]:
        self.operands.append(x := operand(x))
        self.count += x.size
        return np.arange(self.count - x.size, self.count).reshape(x.shape)

    def of_nested(self, x: Any) -> Any:
        return [self.of_nested(item) for item in x] if isinstance(x, list) else self.of(x)

    def gather(self, positions: Any) -> Any:
        def taken(*arrays: NDArray[Any]) -> NDArray[Any]:
            flat = [np.zeros(1, arrays[0].dtype), *(array.ravel() for array in arrays)]
            return np.asarray(np.concatenate(flat).take(positions))

        trace = trace_of(self.operands)
        if trace and (result := trace.combined(taken, self.operands)) is not None:
            return result
        space, arrays = align(self.operands, full=True)
        flat = [array.reshape(len(array), -1) for array in arrays]
        rows = np.concatenate([zeros_like(arrays[0], (len(flat[0]), 1)), *flat], axis=1)
        return wrap_if(space, rows.take(positions, axis=1))


def _with_positions(
    slots: dict[int, str], arguments: tuple[Any, ...], options: dict[str, Any]
) -> tuple[Positions, list[Any], list[Any]]:
    """Replace the arrays among the arguments and options; also return the replacements."""
    positions, given, replaced = Positions(), list(arguments), []
    for slot, name in slots.items():
        if slot < len(given):
            given[slot] = positions.of(given[slot])
            replaced.append(given[slot])
        else:
            options[name] = positions.of(options[name])
            replaced.append(options[name])
    if any(isinstance(x, Number) for x in (*given, *options.values())):
        raise TypeError("a Number cannot be an index, a count or a condition; use x.value")
    return positions, given, replaced


def _copy(slots: dict[int, str], function: Any, *arguments: Any, **options: Any) -> Any:
    positions, given, _ = _with_positions(slots, arguments, options)
    return positions.gather(function(*given, **options))


def _in_place(slots: dict[int, str], function: Any, *arguments: Any, **options: Any) -> None:
    target = arguments[0] if arguments else options[slots[0]]
    positions, given, (changed, _) = _with_positions(slots, arguments, options)
    function(*given, **options)
    deliver(positions.gather(changed), target)


def _join(function: Any, arrays: Any, *others: Any, **options: Any) -> Any:
    positions = Positions()
    return positions.gather(function([positions.of(x) for x in arrays], *others, **options))


def _view(function: Any, x: Any, *others: Any, **options: Any) -> Any:
    if not isinstance(x, Number):
        raise TypeError("a Number cannot be an index or a count; use x.value")
    if trace := x._trace:
        return trace.viewed(lambda array: function(array, *others, **options), x)
    rows = x._stored if x.shape else x._stored.copy()  # a single Number never changes
    values = rows[0, ...]
    result = function(values, *others, **options)

    def spread(view: Any, whole: Callable[..., Any]) -> Any:
        if isinstance(view, np.ndarray) and (not view.size or np.may_share_memory(view, values)):
            shape, strides = (len(rows), *view.shape), (rows.strides[0], *view.strides)
            return x._like(as_strided(view, shape, strides))
        positions = Positions()
        # Some orders read the elements as they lie in memory.
        places = _lying_like(positions.of(x), values)
        copy = positions.gather(whole(places))
        return x._like(layout.like(copy._stored, np.asarray(view)))

    if isinstance(result, (list, tuple)):
        return type(result)(
            spread(view, lambda at, i=i: function(at, *others, **options)[i])
            for i, view in enumerate(result)
        )
    return spread(result, lambda at: function(at, *others, **options))


def _lying_like(positions: NDArray[np.intp], values: NDArray[Any]) -> NDArray[np.intp]:
    """The positions with the values' order of axes, and with a gap if those have gaps."""
    if values.flags.c_contiguous:
        return positions
    if values.flags.f_contiguous:
        return np.asfortranarray(positions)
    walk = np.nditer([values, None], ["refs_ok"], op_dtypes=[values.dtype, np.intp])
    order = layout.order_of(walk.operands[1])
    spaced = np.empty((*(values.shape[axis] for axis in order), 2), np.intp)[..., 0]
    spaced = spaced.transpose(np.argsort(order))
    spaced[...] = positions
    return spaced


handle_each(VIEWS, _view)
handle_each(JOINS, _join)
for handler, groups in [(_copy, COPIES), (_in_place, IN_PLACE)]:
    for names, slots in groups.items():
        handle_each(names, handler, slots)


def _each(function: Any, *arrays: Any) -> Any:
    results = [
        _view(function, x) if isinstance(x, Number) else function(x) for x in map(operand, arrays)
    ]
    return results[0] if len(results) == 1 else tuple(results)


handle_each("atleast_1d atleast_2d atleast_3d", _each)


@handles("broadcast_arrays")
def _broadcast_arrays(*arrays: Any, subok: bool = False) -> Any:
    operands = [operand(x) for x in arrays]
    shape = np.broadcast_shapes(*(x.shape for x in operands))
    return tuple(x if x.shape == shape else np.broadcast_to(x, shape) for x in operands)


@handles("diag")
def _diag(v: Any, k: int = 0) -> Any:
    return np.diagonal(v, k) if v.ndim == 2 else _copy({0: "v"}, np.diag, v, k)


@handles("meshgrid")
def _meshgrid(*vectors: Any, copy: bool = True, sparse: bool = False, indexing: Any = "xy") -> Any:
    operands = [operand(x) for x in vectors]
    lines = np.meshgrid(*(np.empty(x.size) for x in operands), sparse=True, indexing=indexing)
    grids = [x.reshape(line.shape) for x, line in zip(operands, lines)]
    return tuple(x.copy() if copy else x for x in (grids if sparse else _broadcast_arrays(*grids)))


@handles("block")
def _block(arrays: Any) -> Any:
    positions = Positions()
    return positions.gather(np.block(positions.of_nested(arrays)))


@handles("choose")
def _choose(a: Any, choices: Any, mode: Any = "raise") -> Any:
    if isinstance(a, Number):
        raise TypeError("a Number cannot be an index; use np.asarray(x.value, int)")
    positions = Positions()
    chosen = np.choose(a, [positions.of(x) for x in choices], mode=mode)
    return positions.gather(chosen)


@handles("pad")
def _pad(array: Any, pad_width: Any, mode: Any = "constant", **options: Any) -> Any:
    positions = Positions()
    if mode == "constant":
        options["constant_values"] = positions.of(options.get("constant_values", 0))
    elif mode not in ("edge", "reflect", "symmetric", "wrap", "empty"):
        raise TypeError(f"pad has no rule for mode {mode!r}; build the border with np.concatenate")
    elif options.get("reflect_type") == "odd":
        rows = [np.pad(row, pad_width, mode, **options) for row in array._stored]
        return array._like(np.stack(rows))
    mode = "constant" if mode == "empty" else mode
    return positions.gather(np.pad(positions.of(array), pad_width, mode, **options))
