"""How `gradient`, `jacobian` and `hessian` go about their work.

A few variables take one pass with dense Numbers. More go through a graph, as `_number.traced`
explains. Where that is given up and dense Numbers do not fit, f runs again for groups of variables.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._number import Number, layout
from .._number.access import like, rows_of
from .._number.graph.derivatives import MODERATE, Derivatives, Sizes
from .._number.graph.matrices import DenseMatrix, SparseMatrix
from .._number.operands import value_of
from .._number.scalars import zeros_like
from .._number.traced import Outgrown, Trace, ids_of, values_of
from .floats import agree
from .one_pass import in_one_pass, read_tensor
from .perturbation import checked_result, explain
from .trees import answered, joined
from .verification import checked_call

# The coefficients in the largest array of a pass with dense Numbers.
PASS_ENTRIES = 2**23
# So many coefficients are worth computing, to see whether dense Numbers avoid a NaN.
RETRY_ENTRIES = 2**27
# The calls for one node of a graph take as long as dense Numbers do for so many coefficients.
NODE_COST = 10_000


class ManyVariables:
    """One call. ``finish`` is that of `in_one_pass`, and gets a CSR array too if ``sparse``."""

    def __init__(
        self,
        x: NDArray[Any],
        given: Any,
        args: tuple[Any, ...],
        order: int,
        finish: Callable[[Any], Any],
        sparse: bool,
    ) -> None:
        self.x, self.given, self.args, self.order, self.finish = x, given, args, order, finish
        self.matrix = SparseMatrix if sparse else DenseMatrix

    def run(self, f: Callable[..., Any]) -> Any:
        with suppress(Outgrown):
            return self._run(f, PASS_ENTRIES)
        return self._run(f, 0)  # on values alone, f shows its largest array

    def _run(self, f: Callable[..., Any], most_entries: int) -> Any:
        trace = self.trace = Trace(self.x.size, self.order, most_entries)
        try:
            try:
                result = checked_call(f, [trace.variables(self.x)], [self.given], self.args)
            except Exception as error:
                if (trace.is_live or trace.dense) and not (trace.doubt or trace.is_outgrown):
                    explain(error)
                    raise
                # The fault may lie with the graph. If not, dense Numbers will raise it again.
                trace.is_live, trace.dense, result = False, None, None
            if trace.is_outgrown:  # f has caught that
                raise Outgrown
            f = _Again(f, result)
            if trace.holds(result):
                return self._answer(result, f)
            if trace.is_live or trace.dense or (result is not None and not self._fits(self.x.size)):
                return answered(self._answer, result, f)
            if not self._fits(self.x.size):  # groups go leaf by leaf, and f has shown none yet
                first = self._in_group(f, np.arange(1))
                return answered(lambda _, f: self._densely(f), getattr(first, "_named", first), f)
            return self._densely(f)
        finally:
            trace.end()

    def _answer(self, y: object, f: Callable[..., Any]) -> Any:
        trace = self.trace
        operands = [y] if trace.holds(y) else trace.admitted([checked_result(y)])
        if operands and (result := self._from_graph(*operands)) is not None:
            return self.finish(result)
        if trace.is_live and trace.dense_numbers_fit() and Sizes.of(trace.graph.nodes) is MODERATE:
            trace.give_up()
        if trace.dense:
            return self.finish(read_tensor(y, f, trace, self.x, self.args, self.order))
        try:
            return self._densely(f)
        except _Changed:
            if operands and (result := self._from_graph(*operands, must=True)) is not None:
                return self.finish(result)
            raise

    def _from_graph(self, y: Any, *, must: bool = False) -> Any:
        with np.errstate(all="ignore"):
            return self._swept(y, must)

    def _swept(self, y: Any, must: bool) -> Any:
        """None where dense Numbers would do better; if it ``must``, only where it may be wrong."""
        ids, values = ids_of(y).ravel(), values_of(y)
        is_nan: Any = np.isnan(values) if values.ndim else math.isnan(values)
        graph, count, order = self.trace.graph, self.x.size, self.order
        derivatives = Derivatives(graph, ids, order)
        has_nan = is_nan.any() if values.ndim else is_nan
        dense_cost = math.inf if must else self.trace.dimension * graph.weight
        if not derivatives.is_in_range and (order > 1 or must or dense_cost <= RETRY_ENTRIES):
            return None
        if (has_nan or not derivatives.is_finite) and dense_cost <= RETRY_ENTRIES:
            return None
        if self.matrix is SparseMatrix:
            if order > 1:
                _check_scalar(values.shape)
            matrix = SparseMatrix(count if order > 1 else len(ids), count)
            result = derivatives.hessian(matrix) if order > 1 else derivatives.jacobian(matrix)
            if has_nan:
                rows = np.broadcast_to(np.ravel(is_nan), result.shape[0])
                result.data[rows.repeat(np.diff(result.indptr))] = np.nan
            return result
        if len(ids) == 1:
            is_first = order == 1
            result = derivatives.gradient() if is_first else derivatives.hessian(self._square())
        elif order == 1:
            result = derivatives.jacobian(DenseMatrix(len(ids), count))
        elif len(ids) * (NODE_COST * len(graph.nodes) + 10 * graph.weight) > dense_cost:
            return None
        else:
            result = np.empty((len(ids), count, count))
            for i in range(len(ids)):
                own = Derivatives(graph, ids[i : i + 1], order)  # apart from the others' infinities
                result[i] = own.hessian(self._square())
        result = result.reshape(values.shape + (count,) * order)
        if has_nan:
            result[is_nan] = np.nan
        return result

    def _square(self) -> DenseMatrix:
        return DenseMatrix(self.x.size, self.x.size)

    def _fits(self, variables: int) -> bool:
        return math.comb(variables + self.order, self.order) * self.trace.largest <= PASS_ENTRIES

    def _in_group(self, f: Callable[..., Any], chosen: NDArray[np.intp]) -> Any:
        own, embedded = self.x.ravel()[chosen], partial(_embedded, f, self.x, chosen)
        return in_one_pass(embedded, own, own, self.args, self.order, _same)

    def _densely(self, f: Callable[..., Any]) -> Any:
        x, count, order = self.x, self.x.size, self.order
        if self._fits(count):
            return in_one_pass(f, x, self.given, self.args, order, self.finish)
        room = PASS_ENTRIES // self.trace.largest
        # A pass for a Hessian takes two groups, and so holds the block between them.
        size = max(room - 1 if order == 1 else (math.isqrt(2 * room) - 2) // 2, 1)
        groups = np.array_split(np.arange(count), max(-(-count // size), order))
        total: Any = None
        for parts in itertools.combinations(groups, order):
            chosen = np.concatenate(parts)
            part = self._in_group(f, chosen)
            if self.matrix is SparseMatrix:
                total = _add_sparse(total, part, parts, count)
                continue
            if total is None:
                total = np.zeros_like(part, shape=part.shape[:-order] + (count,) * order, order="C")
            total[(..., *np.ix_(*[chosen] * order))] = part
        return self.finish(total.total() if self.matrix is SparseMatrix else total)


class _Changed(TypeError):
    """f gave another result when it ran again."""


class _Again:
    """f for its later runs, which refuses if f has a state that the first run has changed."""

    def __init__(self, f: Callable[..., Any], first: object) -> None:
        self._f, self._first = f, first

    def __call__(self, x: Any, *args: Any) -> Any:
        first, self._first = self._first, None
        if first is None:
            return self._f(x, *args)
        before, spare = _values(first), x.copy("K")
        result = self._f(x, *args)
        values = _values(result)
        # The graph and dense Numbers round differently, so a third run must confirm a change.
        if not _agree(before, values) and not _agree(values, _values(self._f(spare, *args))):
            raise _Changed(
                "with this many variables f must run more than once, and it gave another result; "
                "draw random numbers outside f, and leave its args and its state unchanged"
            )
        return result


def _agree(a: NDArray[np.complex128], b: NDArray[np.complex128]) -> bool:
    with np.errstate(all="ignore"):
        return bool(agree(a, b).all())


def _values(result: object) -> NDArray[np.complex128]:
    return np.array(value_of(joined(result)), complex)


def as_sparse(tensor: Any, order: int) -> Any:
    """A CSR array of the derivatives that `in_one_pass` gives."""
    rows = _as_matrix(tensor, order)
    matrix = SparseMatrix(*rows.shape)
    matrix.add_block(slice(None), slice(None), rows)
    return matrix.total()


def _as_matrix(tensor: Any, order: int) -> NDArray[Any]:
    if isinstance(tensor, Number) or tensor.dtype.kind == "O":
        raise TypeError(
            "a sparse array holds floats or complex numbers alone, and no exact numbers or "
            "derivatives of an outer call; leave out sparse=True"
        )
    if order > 1:
        _check_scalar(tensor.shape[:-order])
    rows: NDArray[Any] = tensor.reshape(math.prod(tensor.shape[:-1]), tensor.shape[-1])
    return rows


def _check_scalar(shape: tuple[int, ...]) -> None:
    if math.prod(shape) != 1:
        raise ValueError(
            f"a sparse Hessian needs a scalar f, not one of shape {shape}; "
            "take a weighted sum of its entries, or leave out sparse=True"
        )


def _add_sparse(
    total: SparseMatrix | None, part: Any, groups: tuple[NDArray[np.intp], ...], count: int
) -> SparseMatrix:
    order, chosen, middle = len(groups), np.concatenate(groups), len(groups[0])
    block = _as_matrix(part, order)
    total = total or SparseMatrix(count if order > 1 else len(block), count)
    if order > 1:
        # Many passes hold a block on the diagonal. It comes from the one with the group before it.
        if chosen[middle] != chosen[middle - 1] + 1:
            block[middle:, middle:] = 0
        if chosen[-1] != len(chosen) - 1:
            block[:middle, :middle] = 0
    i, j = np.nonzero(block)
    total.add(chosen[i] if order > 1 else i, chosen[j], block[i, j])
    return total


def _embedded(f: Callable[..., Any], x: Any, chosen: NDArray[np.intp], own: Any, *args: Any) -> Any:
    """f as a function of the chosen variables alone, on Numbers or on floats."""
    is_number = isinstance(own, Number)
    part = rows_of(own) if is_number else np.asarray(own)[None]
    rows = zeros_like(part, (len(part), x.size))
    rows[0], rows[:, chosen] = x.ravel(), part
    rows = layout.like(rows.reshape(len(rows), *x.shape), x)
    return f(like(own, rows) if is_number else rows[0].view(type(own)), *args)


def _same(tensor: Any) -> Any:
    return tensor
