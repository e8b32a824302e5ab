"""How `gradient`, `jacobian` and `hessian` go about their work.

A few variables take one pass with dense Numbers. More go through a graph, as `_number.traced`
explains. Where that is given up and dense Numbers do not fit, f runs again for groups of variables.
An f with a state cannot go in groups, and gets one last run with all variables at once.
"""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_DIMENSION
from .._number import Number, layout
from .._number.access import like, rows_of
from .._number.graph.derivatives import Derivatives
from .._number.graph.level import Outgrown
from .._number.graph.matrices import DenseMatrix, SparseMatrix
from .._number.scalars import zeros_like
from .._number.traced import Trace, ids_of, values_of
from .one_pass import in_one_pass, read_tensor
from .perturbation import checked_result, explain
from .reruns import Changed, Reruns
from .trees import answered
from .verification import checked_call

# The coefficients in the largest array of a pass with dense Numbers.
PASS_ENTRIES = 2**23
# The same, for an f that cannot go in groups.
MAX_ENTRIES = 2**31
# So many coefficients are worth computing, to see whether dense Numbers avoid a NaN.
RETRY_ENTRIES = 2**27
# The calls for one node of a graph take as long as dense Numbers do for so many coefficients.
NODE_COST = 10_000
HAS_CHANGED = (
    "with this many variables f must run more than once, and it gave another result{}; "
    "draw random numbers outside f, and leave its args and its state unchanged"
)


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
        with suppress(Changed):
            with suppress(Outgrown):
                return self._run(f, PASS_ENTRIES)
            return self._run(f, 0)  # on values alone, f shows its largest array
        dimension = self.trace.dimension
        if dimension > MAX_DIMENSION or dimension * self.trace.largest > MAX_ENTRIES:
            raise TypeError(HAS_CHANGED.format(", and all variables at once would not fit"))
        message = HAS_CHANGED.format(", so the derivatives are those of its last run")
        warnings.warn(message, RuntimeWarning, stacklevel=4)
        return self._at_once(f)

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
            if trace.holds(result):
                return self._answer(result, f)
            if trace.is_live or trace.dense or (result is not None and not self._fits()):
                return answered(self._answer, result, f)
            if result is not None:
                return self._densely(result, f)
            if self._fits():
                return self._at_once(f)
            # Groups go leaf by leaf, and f has shown none yet.
            first = self._in_group(np.arange(1), f)
            return answered(lambda _, f: self._densely(None, f), getattr(first, "_named", first), f)
        finally:
            trace.end()

    def _answer(self, y: object, f: Callable[..., Any]) -> Any:
        trace = self.trace
        operands = [y] if trace.holds(y) else trace.admitted([checked_result(y)])
        if operands and (result := self._from_graph(*operands)) is not None:
            return self.finish(result)
        trace.turn_dense(only_if_finite=True)
        if trace.dense:
            return self.finish(read_tensor(y, f, trace, self.x, self.args, self.order))
        try:
            return self._densely(y, f)
        except Exception:  # f has changed, or has used something up
            if operands and (result := self._from_graph(*operands, must=True)) is not None:
                return self.finish(result)
            raise

    def _from_graph(self, y: Any, *, must: bool = False) -> Any:
        """None where dense Numbers would do better; if it ``must``, only where it may be wrong."""
        ids, values, order = ids_of(y).ravel(), values_of(y), self.order
        is_nan: Any = np.isnan(values) if values.ndim else math.isnan(values)
        has_nan = is_nan.any() if values.ndim else is_nan
        dense_cost = math.inf if must else self.trace.dimension * self.trace.graph.weight
        with np.errstate(all="ignore"):
            derivatives = Derivatives(self.trace.graph, ids, order)
            if not derivatives.is_in_range and (order > 1 or must or dense_cost <= RETRY_ENTRIES):
                return None
            if (has_nan or not derivatives.is_finite) and dense_cost <= RETRY_ENTRIES:
                return None
            if self.matrix is SparseMatrix:
                return self._sparse(derivatives, values)
            if (result := self._tensor(derivatives, dense_cost)) is None:
                return None
        result = result.reshape(values.shape + (self.x.size,) * order)
        if has_nan:
            result[is_nan] = np.nan
        return result

    def _sparse(self, derivatives: Derivatives, values: NDArray[Any]) -> Any:
        count = self.x.size
        if self.order > 1:
            _check_scalar(values.shape)
            result = derivatives.hessian(SparseMatrix(count, count))
        else:
            result = derivatives.jacobian(SparseMatrix(values.size, count))
        if (is_nan := np.isnan(values.ravel())).any():
            rows = np.broadcast_to(is_nan, result.shape[0])
            result.data[rows.repeat(np.diff(result.indptr))] = np.nan
        return result

    def _tensor(self, derivatives: Derivatives, dense_cost: float) -> Any:
        """None for so many Hessians that dense Numbers cost less."""
        graph, ids, count = derivatives.graph, derivatives.ids, self.x.size
        if self.order == 1:
            if len(ids) == 1:
                return derivatives.gradient()
            return derivatives.jacobian(DenseMatrix(len(ids), count))
        if len(ids) == 1:
            return derivatives.hessian(DenseMatrix(count, count))
        if len(ids) * (NODE_COST * len(graph.nodes) + 10 * graph.weight) > dense_cost:
            return None
        result = np.empty((len(ids), count, count))
        for i in range(len(ids)):
            own = Derivatives(graph, ids[i : i + 1], self.order)  # apart from others' infinities
            result[i] = own.hessian(DenseMatrix(count, count))
        return result

    def _fits(self) -> bool:
        return self.trace.dimension * self.trace.largest <= PASS_ENTRIES

    def _at_once(self, f: Callable[..., Any]) -> Any:
        return in_one_pass(f, self.x, self.given, self.args, self.order, self.finish)

    def _in_group(self, chosen: NDArray[np.intp], f: Callable[..., Any]) -> Any:
        own, embedded = self.x.ravel()[chosen], partial(_embedded, f, self.x, chosen)
        return in_one_pass(embedded, own, own, self.args, self.order, lambda tensor: tensor)

    def _densely(self, y: object, f: Callable[..., Any]) -> Any:
        """Run f again, which gave y before; or None, if it failed."""
        count, order, reruns = self.x.size, self.order, Reruns(f, y)
        if self._fits():
            return reruns.checked(self._at_once)
        room = PASS_ENTRIES // self.trace.largest
        # A pass for a Hessian takes two groups, and so holds the block between them.
        size = max(room - 1 if order == 1 else (math.isqrt(2 * room) - 2) // 2, 1)
        groups = np.array_split(np.arange(count), max(-(-count // size), order))
        total: Any = None
        for parts in itertools.combinations(groups, order):
            chosen = np.concatenate(parts)
            part = reruns.checked(partial(self._in_group, chosen))
            if self.matrix is SparseMatrix:
                total = _add_sparse(total, part, parts, count)
                continue
            if total is None:
                total = np.zeros_like(part, shape=part.shape[:-order] + (count,) * order, order="C")
            total[(..., *np.ix_(*[chosen] * order))] = part
        return self.finish(total.total() if self.matrix is SparseMatrix else total)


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
