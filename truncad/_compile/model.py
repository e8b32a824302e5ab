"""A recording of a function with a signature, whose result is a tensor for each order."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._algebra import multi_index
from .._drivers.trees import Tree
from .._number.operands import common_shape, operand, value_of
from .._number.partials import Partials
from .._number.scalars import FLOAT
from .._program.failure import Failed
from .._program.schedule import Pick, Schedule
from .._program.supports import possible_rows
from .._settings import USES_KERNELS
from .checks import check_call
from .signature import Shape
from .slabs import SLAB_ENTRIES, located, slabs
from .tensors import Block, Tensors
from .variant import Variant, are_real, check_dtype, check_out, is_nested

if USES_KERNELS:
    from .._backends.programs import with_deferred_top


class Model(Variant):
    _possible: list[NDArray[np.bool_]] | None = None

    @cached_property
    def keys(self) -> list[tuple[int, ...]]:
        """For each entry, its order in each argument of ``wrt``."""
        algebra = self.request.algebra
        return [multi_index.exponents_of(algebra, row) for row in range(algebra.dimension)]

    @property
    def cores(self) -> tuple[Shape, ...]:
        assert self.form.shapes is not None
        return self.form.shapes

    @cached_property
    def blocks(self) -> list[Block]:
        """For each leaf of f's result, one for each key."""
        _ = self.executable  # which finds the rows that can be non-zero
        return self._blocks(self._possible)

    @cached_property
    def full_blocks(self) -> list[Block]:
        """With all rows: those that vanish for floats need not for complex numbers, as in abs."""
        return self._blocks(None)

    def result(self, arguments: Sequence[Any], out: Any, threads: int | None) -> Any:
        return self.assembled(self.entries(arguments, out, threads))

    def entries(self, arguments: Sequence[Any], out: Any, threads: int | None) -> Tensors:
        """One for each block."""
        arrays = [operand(x) for x in arguments]
        shape = self.points_in([x.shape for x in arrays])
        try:
            if out is not None:
                return self._into(out, arrays, shape, threads)
            stored = self._stored(arrays, shape, threads)
        except Failed as failed:
            raise self.failure(failed, shape, [value_of(x) for x in arrays], self.cores) from None
        blocks = self._blocks_for(arrays)
        return Tensors([partial(block.expanded, x) for block, x in zip(blocks, stored)])

    def points_in(self, shapes: Sequence[Shape]) -> Shape:
        return common_shape([own[: len(own) - len(core)] for own, core in zip(shapes, self.cores)])

    def assembled(self, entries: Sequence[Any]) -> Any:
        """From one entry for each block to the result, reading none of them yet."""
        count, request = len(self.keys), self.request
        leaves = (
            Tensors([partial(entries.__getitem__, first + k) for k in range(count)])
            for first in range(0, len(entries), count)
        )
        return self.outline.tree.rebuilt(
            Partials(request.algebra, leaf) if request.is_partial else leaf for leaf in leaves
        )

    def _blocks_for(self, arrays: list[Any]) -> list[Block]:
        return self.blocks if not is_nested(arrays, None) and are_real(arrays) else self.full_blocks

    def _blocks(self, possible: list[NDArray[np.bool_]] | None) -> list[Block]:
        algebra, shapes = self.variables.algebra, [self.cores[i] for i in self.request.positions]
        firsts = [0, *itertools.accumulate(map(math.prod, shapes))]
        groups = np.repeat(np.arange(len(shapes)), np.diff(firsts))
        orders = [multi_index.degrees_in(algebra, groups == i) for i in range(len(shapes))]
        rows = [
            np.flatnonzero(np.logical_and.reduce([own == k for own, k in zip(orders, key)]))
            for key in self.keys
        ]
        axes = [
            [(firsts[i], shapes[i]) for i, k in enumerate(key) for _ in range(k)]
            for key in self.keys
        ]
        return [
            Block(algebra, own_rows, results, possible, own_axes)
            for results in self.outline.places()
            for own_rows, own_axes in zip(rows, axes)
        ]

    def _narrowed(self, schedule: Schedule) -> Schedule:
        if not self.variables.readout.is_scaling:
            return schedule
        self._possible = possible_rows(schedule)
        pairs = (
            pair
            for x in self._blocks(self._possible)
            for pair in zip(x.results[x.outputs].tolist(), x.rows[x.outputs].tolist())
        )
        return with_deferred_top(schedule._replace(picks=[Pick(*pair) for pair in pairs]))

    def _scalars(self, arrays: Sequence[Any]) -> list[Any]:
        return [
            x[(..., *index)] for x, core in zip(arrays, self.cores) for index in np.ndindex(core)
        ]

    def _stored(self, arrays: list[Any], shape: Shape, threads: int | None) -> list[Any]:
        scalars = self._scalars(arrays)
        check_call(self.trace, self.variables.positions, scalars, scalars)
        if is_nested(arrays, None):
            return self._picked(self.replayed(scalars, shape))
        is_direct = all(x.dtype == FLOAT and x.flags.aligned for x in arrays)
        if is_direct and self.executable and self.executable.schedule.picks is not None:
            return self._computed(scalars, shape, threads)
        stored: list[Any] = []
        for index, parts in self._by_slabs(arrays, shape, threads, is_whole=False):
            stored = stored or [np.empty((len(x), *shape), x.dtype) for x in parts]
            for i, part in enumerate(parts):
                stored[i] = stored[i].astype(np.result_type(stored[i], part), copy=False)
                stored[i][(slice(None), *index)] = part
        return stored

    def _into(self, out: Any, arrays: list[Any], shape: Shape, threads: int | None) -> Tensors:
        is_nested(arrays, out)  # which refuses them together
        targets = list(self._targets(self.outline.tree, out))
        for block, target in zip(self.blocks, targets):
            if target is not None:
                check_out(target, shape + block.shape, "points first")
        given = [np.asarray(x) for x in targets if x is not None]
        arrays = [x.copy() if any(np.may_share_memory(x, y) for y in given) else x for x in arrays]
        scalars = self._scalars(arrays)
        check_call(self.trace, self.variables.positions, scalars, scalars)
        for index, parts in self._by_slabs(arrays, shape, threads, is_whole=True):
            for block, part, target in zip(self._blocks_for(arrays), parts, targets):
                if target is not None:
                    check_dtype(target, part.dtype)
                    np.asarray(target)[(*index, ...)] = block.expanded(part)
        return Tensors([partial(targets.__getitem__, i) for i in range(len(targets))])

    def _targets(self, tree: Tree, out: Any) -> Iterator[Any]:
        """The array for each block, or None where it is not wanted."""
        if tree.kind is not None:
            for i, (key, child) in enumerate(zip(tree.keys, tree.children)):
                own = out.get(key) if isinstance(out, Mapping) else None if out is None else out[i]
                yield from self._targets(child, own)
            return
        keys: Sequence[Any] = self.keys if self.request.is_partial else range(len(self.keys))
        if isinstance(out, Mapping) and all(key in keys for key in out):
            out = [out.get(key) for key in keys]
        if out is not None and (not isinstance(out, Sequence) or len(out) != len(keys)):
            raise TypeError(
                f"with a signature, out must be a tuple of {len(keys)} arrays, one for each entry "
                "of the result, or a mapping from some of its keys to arrays; None skips an entry"
            )
        yield from [None] * len(keys) if out is None else out

    def _by_slabs(
        self, arrays: list[NDArray[Any]], shape: Shape, threads: int | None, *, is_whole: bool
    ) -> Iterator[tuple[Any, list[NDArray[Any]]]]:
        executable = self.executable if are_real(arrays) else None
        is_narrow = executable and executable.schedule.picks is not None
        dense = self.variables.algebra.dimension, len(self.formula.results)
        rows = sum(math.prod(block.shape) for block in self.blocks)
        rows += 0 if is_narrow else math.prod(dense)
        spread: list[Any] = [
            np.broadcast_to(x, shape + core) for x, core in zip(arrays, self.cores)
        ]
        for index in slabs(shape, max(1, 2 * SLAB_ENTRIES // (rows + self.formula.arity))):
            pieces = [x[(*index, ...)] for x in spread]
            own = self.points_in([x.shape for x in pieces])
            with located(index, own, shape):
                if executable is None:
                    parts = self._picked(self._whole(self._scalars(pieces), own, threads))
                elif is_narrow:
                    pieces = [np.require(x, np.float64, "A") for x in pieces]
                    parts = self._computed(self._scalars(pieces), own, threads, is_whole)
                else:
                    whole = np.empty(dense + own)
                    executable.run(self._scalars(pieces), own, whole, threads)
                    parts = self._picked(whole)
            yield index, parts

    def _computed(
        self, scalars: list[Any], shape: Shape, threads: int | None, is_whole: bool | None = None
    ) -> list[Any]:
        assert self.executable is not None
        stored, parts = zip(*(block.allocated(shape, is_whole) for block in self.blocks))
        outs = [part for own in parts for part in own]
        self.executable.choice.run([x[None] for x in scalars], shape, outs, threads)
        return list(stored)

    def _whole(self, scalars: list[Any], shape: Shape, threads: int | None) -> Any:
        """All rows, where something is not a float."""
        executable = self.complex_executable(scalars)
        if executable is None:
            return self.replayed(scalars, shape)
        whole = np.empty(executable.rows + shape, executable.dtype)
        executable.run(scalars, shape, whole, threads, self._replayed_slab)
        return whole

    def _picked(self, whole: Any) -> list[Any]:
        return [whole[block.rows, block.results] for block in self.full_blocks]
