"""Steps in the executor's own form. csrc/steps.pxd describes what a kernel sees."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._algebra import GradedAlgebra
from ..._program.schedule import Equation
from . import executor
from .kernel_set import ADDRESSES, LANES

MAX_UNROLLED_ORDER = 8
# Unrolled kernels have room for this many points in a row.
MAX_BLOCK_POINTS = 128
# The rows in use should fit the first-level cache, beside the steps and the output.
BLOCK_BYTES = 28_000
# With fewer points, the cost of calling a kernel outweighs that of the second-level cache.
MIN_BLOCK_POINTS = 64
SECOND_LEVEL_BYTES = 500_000
# Past this much scratch for one vector of points, they go one at a time.
MAX_VECTOR_BYTES = 16_000_000
# Multiply-adds between two looks for Ctrl-C: some hundredths of a second.
WORK_BETWEEN_POLLS = 100_000_000
# What a search for a root costs, in its steps.
TYPICAL_STEPS = 8
KERNELS = ADDRESSES | executor.addresses


class Operand(NamedTuple):
    row: int = 0
    size: int = 0


NO_OPERAND = Operand()
# Makes the program for one step of the loop that solves an equation.
Solver = Callable[[Equation], executor.Program]


class Steps:
    """A list of steps under construction, with their cost in multiply-adds per point."""

    def __init__(self, algebra: GradedAlgebra, solver: Solver | None = None) -> None:
        self.algebra, self._solver = algebra, solver
        self._loops: dict[Equation, executor.Program] = {}
        self._open_skips: list[int] = []
        self.words: list[list[int]] = []
        self.constants: list[tuple[float, float, float]] = []
        self.keep_alive: list[Any] = []  # whatever the steps point to
        self.users_ufuncs: dict[np.ufunc, int] = {}  # each with its number in this program
        self.cost = self.largest_cost = 1.0

    def add(
        self,
        kernel: str,
        out: Operand,
        a: Operand = NO_OPERAND,
        b: Operand = NO_OPERAND,
        c: Operand = NO_OPERAND,
        *,
        function: int = 0,
        data: int = 0,
        constants: tuple[float, float, float] = (1.0, 1.0, -0.0),
        cost: float = 0,
    ) -> None:
        self.words.append([KERNELS[kernel], *out, *a, *b, *c, function, data])
        self.constants.append(constants)
        cost += 2 * out.size
        self.cost += cost
        self.largest_cost = max(self.largest_cost, cost)

    def add_solve(self, equation: Equation, row: int, operands: Sequence[Operand]) -> None:
        assert self._solver is not None
        if equation not in self._loops:
            self._loops[equation] = self._solver(equation)
            self.keep_alive.append(self._loops[equation])
        mask, *others = operands
        self.add(
            "iterate",
            Operand(row, equation.result_count),
            mask,
            function=id(self._loops[equation]),
            data=self.address_of(np.array([operand.row for operand in others], np.int32)),
            cost=TYPICAL_STEPS * self._loops[equation].cost,
        )

    def open_skip(self, mask: Operand) -> None:
        """A block passes over the steps up to `close_skip` if the mask holds at no point of it."""
        self._open_skips.append(len(self.words))
        self.add("skip_unless", NO_OPERAND, mask)

    def close_skip(self) -> None:
        index = self._open_skips.pop()
        self.words[index][2] = len(self.words) - index - 1  # its out.size

    def address_of(self, array: NDArray[Any] | None) -> int:
        if array is None:
            return 0
        self.keep_alive.append(array)
        address: int = array.__array_interface__["data"][0]
        return address

    def program(
        self,
        inputs: list[tuple[int, int]],
        *,
        rows: int,
        work_rows: int,
        busy_rows: int,
        out_rows: int,
        unrolled: bool,
        pointwise: bool = False,
        single_point: bool = False,
        point_store: bool = False,
        block_points: int | None = None,
    ) -> executor.Program:
        """Finish the steps.

        ``inputs`` are the first row and the size of each. The ``work_rows`` follow the
        ``rows``, and ``busy_rows`` of them all are in steady use. ``unrolled`` steps address
        rows by a fixed stride. ``pointwise`` steps can also run on rows of one point, and
        ``single_point`` ones on nothing else. With ``point_store`` the last only copies a series.
        """
        points = block_points or _block_points(busy_rows)
        if single_point or (pointwise and (rows + work_rows) * LANES * 8 > MAX_VECTOR_BYTES):
            points = 1
        program = executor.Program(
            np.array(self.words, np.int64),
            np.array(self.constants),
            inputs,
            product_table(self.algebra),
            rows=rows + work_rows,
            work_row=rows,
            out_rows=out_rows,
            # To a kernel, a width of 1 means a point whose coefficients are contiguous.
            lanes=max(LANES, 2),
            block_points=points,
            unrolled=unrolled,
            pointwise=pointwise,
            point_store=ADDRESSES["store_one_point"] if point_store else 0,
            cost=self.cost,
            patience=max(1, int(WORK_BETWEEN_POLLS / (self.largest_cost * max(points, LANES)))),
            keep_alive=self.keep_alive,
        )
        program.has_helpers |= any(loop.has_helpers for loop in self._loops.values())
        return program


def _block_points(rows: int) -> int:
    """Multiples of 32 points suit the looped products."""
    row_bytes = 8 * max(rows, 1)
    points = max(BLOCK_BYTES // row_bytes, min(MIN_BLOCK_POINTS, SECOND_LEVEL_BYTES // row_bytes))
    return min(MAX_BLOCK_POINTS, points // 32 * 32) or 8


def product_table(algebra: GradedAlgebra) -> executor.ProductTable:
    if "product table" not in algebra.cache:
        arrays: list[Any] = [np.array(algebra.starts, np.int32)]
        if not algebra.is_truncated:
            *indices, weights = algebra.cross_table
            arrays += [*indices, None if weights is None else weights.astype(np.float64)]
            arrays.append(algebra.is_monomial)
        algebra.cache["product table"] = executor.ProductTable(*arrays)
    table: executor.ProductTable = algebra.cache["product table"]
    return table
