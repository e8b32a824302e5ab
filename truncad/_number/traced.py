"""Numbers that hold their values and their places in a graph, and no coefficients.

`gradient`, `jacobian` and `hessian` start from one. Whatever only moves elements moves the values
and the places alike, so views and writes are NumPy's own. A rule runs in an algebra of one or two
variables, which stand for its operands. Any other use of such a Number gives up the graph, as
`graph.level` explains.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .._rules import RULES, Rule
from .._settings import USES_KERNELS
from . import indexing, layout
from .access import number_of
from .apply import evaluate
from .graph import passes
from .graph.level import GraphLevel
from .graph.nodes import Floats, Ids, Local, Node, Product
from .hints import Index, Operand, Shape
from .number import Number
from .numpy_hooks import refuse_shuffle
from .operands import common_shape, operand, wrap
from .scalars import FLOAT

# These rules look past a tie, for whether this sign times a - b touches 0 from below.
TIE_SIGNS = {"absolute": 1, "copysign": 1, "maximum": 1, "fmax": 1, "minimum": -1, "fmin": -1}
SUMS = {"add": np.array([[1.0], [1.0]]), "subtract": np.array([[1.0], [-1.0]])}
UFUNC_RULES = {getattr(np, name, None): name for name in RULES if RULES[name].module == "numpy"}
# By order, the algebras of one operand and of two.
SMALL_ALGEBRAS = {
    order: [GradedAlgebra.multivariate(count, order) for count in (1, 2)] for order in (1, 2)
}


class Trace(GraphLevel):
    """A level that makes traced Numbers."""

    __slots__ = ()

    def holds(self, x: object) -> bool:
        return type(x) is Traced and x._space is self and self.is_live

    def variables(self, values: NDArray[Any]) -> Number:
        ids = np.arange(1, values.size + 1).reshape(values.shape)
        if values.dtype != FLOAT:  # a graph holds no complex numbers
            self.give_up()
        if self.dense:
            return number_of(self, layout.like(self.dense.of(values, ids), values))
        x = self.number(values.copy(), ids)
        if values.ndim > 1 and not layout.is_in_c_order(values):
            x = x._moved(lambda rows: layout.like(rows, values))
        return x

    def number(self, values: Any, ids: Any, series: Series | None = None) -> Traced:
        """The values and the ids must lie alike in memory."""
        x = Traced.__new__(Traced)
        x._adopt(self, None)
        if not values.ndim:  # a single Number shares no memory
            values, ids = np.array(values), ids if ids is None else np.array(ids)
        elif values.size > self.largest:
            self.largest = values.size
        x._plain, x._ids, x._series = values, ids, series
        return x

    def result(self, values: Any, node: Node) -> Traced:
        """The Number of a new node's elements, whose values are in C order."""
        return self.number(values, self.added(node).reshape(values.shape))

    def product(self, matrix: Floats, x: Traced) -> Any:
        """The matrix times x, along the first axis of x."""
        shape = x._plain.shape
        inputs = ids_of(x).copy().reshape(shape[0], math.prod(shape[1:]))
        with np.errstate(all="ignore"):
            values = matrix @ x._plain.reshape(inputs.shape)
        # The caller may write to the matrix before the graph is read.
        node = Product(matrix.copy("K"), inputs)
        return self.result(values.reshape(len(matrix), *shape[1:]), node)

    def admitted(self, given: Sequence[Any]) -> list[Any] | None:
        """Each operand as a Number of this graph or as floats; None if one is neither."""
        operands: list[Any] = []
        for x in given:
            if type(x) is not Traced:
                x = np.array(x, float) if type(x) in (float, int) else operand(x)
            if type(x) is np.ndarray and x.dtype.kind in "biuf" and x.itemsize <= 8:
                operands.append(x.astype(np.float64, copy=not x.flags.aligned))
            elif type(x) is Traced and x._space is self:
                operands.append(x)
            else:
                return None
        return operands if self.is_live else None

    def viewed(self, view: Callable[[NDArray[Any]], Any], x: Traced) -> Any:
        """Apply a function of NumPy's that returns one or several arrays, as views where it can."""
        arrays = [each if each.ndim else each.copy() for each in (x._plain, ids_of(x))]
        values, ids = map(view, arrays)
        if isinstance(values, (list, tuple)):
            return type(values)(map(self.number, values, ids))
        return self.number(values, ids)

    def may_touch(self, items: Traced, is_first: NDArray[np.bool_]) -> bool:
        """Whether, in some run of tied items, two have the same slopes and unlike curvatures."""
        ids, runs = ids_of(items), is_first.cumsum()
        slopes, curves = self.graph.probe()[:, ids]
        order = np.lexsort((slopes, runs))
        is_alike = [x[order[1:]] == x[order[:-1]] for x in (runs, slopes, curves)]
        return bool(np.any(is_alike[0] & is_alike[1] & ~is_alike[2]))

    def combined(self, move: Callable[..., Any], given: Sequence[Any]) -> Traced | None:
        """Apply a function that makes one new array in C order from the elements of several."""
        if (operands := self.admitted(given)) is None:
            return None
        return self.number(move(*map(values_of, operands)), move(*map(ids_of, operands)))


class Series(NamedTuple):
    """A Number as a series in one other element each. It holds until the next write."""

    writes: int
    inputs: Ids
    rows: Floats


class Traced(Number):
    __slots__ = ("_ids", "_plain", "_series")
    _space: Trace
    _plain: Floats
    _ids: Ids | None  # None until they are needed, so that a chain of rules makes one node
    _series: Series | None

    @property
    def _trace(self) -> Trace | None:  # type: ignore[override]
        return self._space if self._space.is_live else None

    def _values(self) -> NDArray[Any]:
        return self._plain if self._trace else self._stored[0, ...]

    def _scalar_type(self) -> np.dtype[Any]:
        return self._values().dtype

    def _expand(self) -> NDArray[Any]:
        trace = self._space
        trace.give_up()
        if not (dense := trace.dense):
            self._adopt(trace, self._plain[None])
            return self._stored
        with dense.lock:
            if self._ids is not None or self._series is not None:  # else another thread came first
                self._adopt(trace, dense.in_place_of(self._plain, self._release_ids))
        return self._stored

    def _release_ids(self) -> Ids:
        ids = ids_of(self)
        self._ids = self._series = None
        return ids

    def _moved(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Any:
        if not (trace := self._trace):
            return super()._moved(move)
        return trace.number(move(self._plain[None])[0, ...], move(ids_of(self)[None])[0, ...])

    def _elements(self, index: Index) -> Any:
        if (result := passes.chosen.elements(self, index)) is not None:
            return result
        if not (trace := self._trace):
            if type(index) is int and self._stored.ndim == 2 and 0 <= index < len(self):
                return wrap(self._space, self._stored[:, index])  # a loop over x comes here often
            return super()._elements(index)
        parts = indexing.as_tuple(index)
        return trace.number(self._plain[parts], ids_of(self)[parts])

    def _assign(self, index: Index, value: Operand, caller: FrameType) -> None:
        if type(index) is int and isinstance(value, Number) and value.shape:
            refuse_shuffle(self, value, caller)
        trace = self._trace
        operands = trace.admitted([value]) if trace and self._plain.ndim else None
        if not trace or not operands:
            indexing.assign(self, index, value)
            return
        parts, own, ids = indexing.as_tuple(index), ids_of(self), ids_of(operands[0])
        self._plain[parts] = values_of(operands[0])
        own[parts] = ids
        trace.writes += 1

    def reshape(self, *shape: Any, **options: Any) -> Any:
        if options or not shape or not self._plain.ndim or not (trace := self._trace):
            return super().reshape(*shape, **options)
        return trace.number(self._plain.reshape(*shape), ids_of(self).reshape(*shape))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        result = None
        if function is np.sum and arguments and arguments[0] is self:
            if len(arguments) + len(options) == 1 + ("axis" in options):
                result = passes.chosen.summed(self, options.get("axis"))
            elif len(arguments) == 2 and not options:
                result = passes.chosen.summed(self, arguments[1])
        if result is None:
            return super().__array_function__(function, types, arguments, options)
        return result

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        result = None
        if method == "__call__" and not options:
            if name := UFUNC_RULES.get(ufunc):
                result = passes.chosen.lifted(self._space, name, *inputs)
            elif ufunc is np.matmul and self._trace and _is_matrix_for(inputs[0], self._plain):
                result = self._space.product(inputs[0], self)
        return self._ufunc(ufunc, method, inputs, options) if result is None else result

    def _apply(self, name: str, *operands: object) -> Any:
        result = passes.chosen.lifted(self._space, name, *operands) if len(operands) < 3 else None
        return super()._apply(name, *operands) if result is None else result

    def _operate(self, name: str, x: object, y: object) -> Any:
        result = passes.chosen.lifted(self._space, name, x, y)
        return super()._operate(name, x, y) if result is None else result

    def _intercept(self, rule: Rule, given: Sequence[Any]) -> Any:
        trace, name = self._trace, rule.name
        operands = trace.admitted(given) if trace and RULES.get(name) is rule else None
        if not trace or not operands:
            return NotImplemented
        if name == "where":
            common_shape([x.shape for x in operands])
            mask = values_of(operands[0]) != 0
            return trace.combined(
                lambda a, b: np.asarray(np.where(mask, a, b), order="C"), operands[1:]
            )
        is_tied = trace.order > 1 and name in TIE_SIGNS and _is_tied(trace, name, operands)
        if not trace.is_live:
            return NotImplemented
        if is_tied:  # the rule must see operands that cross
            operands = [x._moved(np.copy) if type(x) is Traced else x for x in operands]
        numbers = [x for x in operands if type(x) is Traced]
        if len(numbers) == 2 and not _share_inputs(trace, *numbers):
            return _joined(trace, rule, *numbers)
        arrays = [_series_of(trace, x).rows if type(x) is Traced else x[None] for x in operands]
        rows = evaluate(rule, SMALL_ALGEBRAS[trace.order][0], arrays)
        inputs = _series_of(trace, numbers[0]).inputs
        return trace.number(rows[0, ...], None, Series(trace.writes, inputs, rows))


def values_of(x: Traced | Floats) -> Floats:
    return x._plain if isinstance(x, Traced) else x


def ids_of(x: Traced | Floats) -> Ids:
    if not isinstance(x, Traced):
        return np.zeros(x.shape, np.intp)
    if x._ids is None:
        assert x._series is not None
        _, inputs, rows = x._series
        shape = x._plain.shape
        node = Local(_spread(inputs, shape).reshape(1, -1), rows.reshape(len(rows), -1)[1:])
        x._ids = x._space.added(node).reshape(shape)
    return x._ids


def _spread(array: NDArray[Any], shape: Shape) -> NDArray[Any]:
    return array if array.shape == shape else np.broadcast_to(array, shape)


def _series_of(trace: Trace, x: Traced) -> Series:
    if x._series is None or x._series.writes != trace.writes:
        rows = np.zeros((trace.order + 1, *x._plain.shape))
        rows[0], rows[1] = x._plain, 1
        x._series = Series(trace.writes, ids_of(x).copy(), rows)
    return x._series


def _share_inputs(trace: Trace, a: Traced, b: Traced) -> bool:
    if a is b:
        return True
    first, second = a._series, b._series
    if first is None or second is None:
        return False
    return first.inputs is second.inputs and first.writes == second.writes == trace.writes


def _joined(trace: Trace, rule: Rule, a: Traced, b: Traced) -> Traced:
    """The rule's result as a polynomial in both operands."""
    shape = common_shape([a._plain.shape, b._plain.shape])
    inputs = np.empty((2, *shape), np.intp)
    inputs[0], inputs[1] = ids_of(a), ids_of(b)
    if rule.name in SUMS:
        with np.errstate(all="ignore"):
            values = getattr(np, rule.name)(a._plain, b._plain, order="C")
        return trace.result(values, Local(inputs.reshape(2, -1), SUMS[rule.name]))
    algebra = SMALL_ALGEBRAS[trace.order][1]
    seeds = [np.zeros((algebra.dimension, *x._plain.shape)) for x in (a, b)]
    seeds[0][0], seeds[0][1], seeds[1][0], seeds[1][2] = a._plain, 1, b._plain, 1
    rows = evaluate(rule, algebra, seeds)
    node = Local(inputs.reshape(2, -1), rows.reshape(len(rows), -1)[1:])
    return trace.result(rows[0, ...], node)


def _is_tied(trace: Trace, name: str, operands: list[Any]) -> bool:
    """Whether the rule is at its kink. Give up the graph if an operand may only touch it."""
    a, b = (operands[0], np.zeros(())) if name in ("absolute", "copysign") else operands
    shape = common_shape([a.shape, b.shape])
    tied = values_of(a) == values_of(b)
    if not tied.any():
        return False
    first, second = (_spread(ids_of(x), shape)[tied] for x in (a, b))
    probe = trace.graph.probe()
    with np.errstate(all="ignore"):
        slopes, curves = TIE_SIGNS[name] * (probe[:, first] - probe[:, second])
    if np.any((slopes == 0) & (curves < 0)):
        trace.give_up()
    return True


def _is_matrix_for(matrix: object, values: Floats) -> bool:
    if type(matrix) is not np.ndarray or matrix.dtype != FLOAT or matrix.ndim != 2:
        return False
    return 0 < values.ndim < 3 and matrix.shape[1] == len(values)


def _program(
    name: str, order: int, count: int, full: tuple[bool, ...], exponent: Any, is_single: bool
) -> Any:
    algebra = SMALL_ALGEBRAS[order][count - 1]
    return eager.rule_program(RULES[name], algebra, full, exponent, pointwise=is_single)


if USES_KERNELS:
    from .._backends.kernels import eager

    passes.chosen.install_numbers(Traced, Series, ids_of, _program, common_shape, TIE_SIGNS, SUMS)
