"""A recording of a function without a signature, which sees one number of each argument."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._drivers.trees import with_fields
from .._number.operands import common_shape, operand, value_of
from .._number.partials import Partials
from .._number.scalars import FLOAT
from .._program.failure import Failed
from .checks import check_call
from .signature import Shape
from .slabs import fill_by_slabs
from .variant import Variant, are_real, check_dtype, check_out, is_nested

# For the types of single number that need no conversion, whether they are complex.
SCALAR_KINDS = {float: False, np.float64: False, complex: True, np.complex128: True}


class Elementwise(Variant):
    """The result has the algebra's rows first, and the points last."""

    @cached_property
    def takes_short_cuts(self) -> bool:
        """Whether float64 arguments can go straight to the executable."""
        return bool(self.executable) and not (self.captured or self.cautions.hold_for_floats)

    def result(self, arguments: Sequence[Any], out: Any, threads: int | None) -> Any:
        if out is not None and not self.outline.is_stacked:
            raise TypeError("f returns a dict, so out= has no one array to be; leave it out")
        rows = self.rows(arguments, out, threads)
        return self.arranged(rows) if out is None or self.request.is_partial else rows

    def rows(self, arguments: Sequence[Any], out: Any, threads: int | None) -> Any:
        try:
            if out is None and self.takes_short_cuts and self.executable:
                rows = self.executable.run_if_ready(arguments, self.formula.structure, threads)
                if rows is not None:
                    return rows
            if out is None and self.complex_executables:
                rows = self._at_complex_point(arguments)
                if rows is not None:
                    return rows
            return self._rows(arguments, out, threads)
        except Failed as failed:
            given = [value_of(x) for x in arguments]
            shape = common_shape([x.shape for x in (*given, *self.captured)])
            raise self.failure(failed, shape, given, [()] * len(given)) from None

    def arranged(self, rows: Any, *, as_partials: bool = True) -> Any:
        """Split the rows into the parts of f's result."""
        (tree, shapes, is_stacked), request = self.outline, self.request

        def leaf(own: Any) -> Any:
            return Partials(request.algebra, own) if request.is_partial and as_partials else own

        if tree.kind is None:
            return leaf(rows)
        if not is_stacked:
            points = rows.shape[2:]
            ends = [0, *np.cumsum([math.prod(shape) for shape in shapes]).tolist()]
            parts = (
                rows[:, a:b].reshape(len(rows), *s, *points)
                for a, b, s in zip(ends, ends[1:], shapes)
            )
            return tree.rebuilt(map(leaf, parts))
        axes = len(self.formula.structure) - 1  # of the leaves broadcast together

        def unbroadcast(i: int, shape: Shape) -> Any:
            return rows[(slice(None), i, *[0] * (axes - len(shape)), *map(slice, shape))]

        fields = itertools.starmap(unbroadcast, enumerate(shapes))
        return with_fields(leaf(rows), tree.rebuilt(map(leaf, fields)))

    def at_point(self) -> Callable[[tuple[Any, ...]], Any] | None:
        """A function of a tuple of floats that returns the result, or None if it cannot."""
        at_point = self.executable.at_point if self.executable and self.takes_short_cuts else None
        if at_point is None or not (self.request.is_partial or self.formula.structure):
            return at_point
        shape = (-1, *self.formula.structure)

        def finished(arguments: tuple[Any, ...]) -> Any:
            rows = at_point(arguments)
            if rows is None:
                return None
            return self.arranged(rows.reshape(shape) if shape[1:] else rows)

        return finished

    def _at_complex_point(self, arguments: Sequence[Any]) -> NDArray[Any] | None:
        kinds: Any = tuple(map(SCALAR_KINDS.get, map(type, arguments)))
        executable = self.complex_executables.get(kinds)
        if executable is None or self.cautions.doubt or self.cautions.if_complex:
            return None
        return executable.at_point(arguments)

    def _rows(self, arguments: Sequence[Any], out: Any, threads: int | None) -> Any:
        inputs = [*map(operand, arguments), *self.captured]
        shape = common_shape([x.shape for x in inputs])
        check_call(self.trace, self.variables.positions, arguments, inputs[: len(arguments)])
        full = (len(self.variables.readout.factors), *self.formula.structure, *shape)
        if is_nested(inputs, out):
            return self.replayed(inputs, shape)
        if out is not None:
            check_out(out, full, "derivatives first")
            given, out = out, np.asarray(out)  # a subclass may index in a way of its own
            inputs = [x.copy() if np.may_share_memory(x, out) else x for x in inputs]

        def allocate(dtype: np.dtype[Any]) -> NDArray[Any]:
            if out is not None:
                check_dtype(out, dtype)
            return np.empty(full, dtype) if out is None else out

        if self.executable and are_real(inputs):
            rows = allocate(FLOAT)
            self.executable.run(inputs, shape, rows, threads)
        elif on_pairs := self.complex_executable(inputs):
            rows = allocate(on_pairs.dtype)
            on_pairs.run(inputs, shape, rows, threads, self._replayed_slab)
        else:
            count = math.prod(full[: len(full) - len(shape)])
            rows = fill_by_slabs(self._replayed_slab, inputs, shape, count, allocate)
        return rows if out is None else given
