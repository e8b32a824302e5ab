"""Turn a schedule into steps: a place in scratch for each node, and a kernel for each operation."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._algebra import GradedAlgebra
from ..._program.schedule import Schedule
from ..._program.supports import Supports
from ..._program.tape import Node
from ..._reference.field import Field
from ..._reference.peaks import is_peak
from . import executor
from .helper_calls import helper_calls
from .kernel_set import ADDRESSES
from .registers import Registers
from .steps import MAX_UNROLLED_ORDER, Operand, Solver, Steps
from .value_calls import add_call

# Nodes that lie within the rows of their first operand.
VIEWS = ("coefficient", "twin", "merge", "enter", "leave")
# The operands whose sizes, after that of the result, name an unrolled kernel.
SPECIALISED_ON = {
    "linear": (0, 1), "multiply": (0, 1), "square": (0,), "divide": (1,), "reciprocal": (0,),
    "root": (), "exponential": (0,), "chain": (0,), "chain_over": (1,), "rotation": (0,),
    "tangent": (0,), "power": (0,),
}  # fmt: skip


def assemble(
    schedule: Schedule, *, pointwise: bool = False, solver: Solver | None = None
) -> executor.Program:
    """``pointwise`` asks for steps that suit a single point."""
    assembler = _Assembler(schedule, Steps(schedule.algebra, solver), pointwise)
    inputs = assembler.place_inputs()
    assembler.add_steps()
    is_plain = schedule.factors is None and schedule.picks is None and len(schedule.results) == 1
    program = assembler.steps.program(
        inputs,
        rows=assembler.registers.rows,
        work_rows=assembler.work_rows,
        busy_rows=sum(assembler.busy.values()),
        out_rows=schedule.out_rows,
        unrolled=assembler.unrolled,
        pointwise=not assembler.unrolled,
        single_point=pointwise,
        point_store=is_plain,
    )
    if schedule.status:
        program.status_row = assembler.operand(schedule.status).row
    return program


class _Assembler:
    def __init__(self, schedule: Schedule, steps: Steps, pointwise: bool) -> None:
        self.schedule, self.steps, self.pointwise = schedule, steps, pointwise
        self.algebra, self.registers = steps.algebra, Registers(steps.algebra.dimension)
        self.unrolled = (
            self.algebra.is_truncated and self.algebra.top <= MAX_UNROLLED_ORDER and not pointwise
        )
        self.work_rows = 0 if self.unrolled else 2 * self.algebra.dimension + 2
        self.busy: dict[int, int] = {}  # how many rows of each register unguarded steps use
        self._helpers = helper_calls(schedule)
        self._row: dict[Node, int] = {}
        self._owner: dict[Node, Node] = {}
        self._last_use: dict[Node, Node | None] = {}
        self._open_guards: list[float] = []  # the cost before each, since its steps seldom run
        self._supports = Supports(schedule)
        for node in schedule.inputs:
            self._owner[node] = node
        for node in schedule.nodes:
            shares_rows = node.op in VIEWS or node.op == "variable"
            self._owner[node] = self._owner[node.operands[0]] if shares_rows else node
            for operand in node.operands:
                self._last_use[self._owner[operand]] = node
        for node in filter(None, [*schedule.results, schedule.status]):
            self._last_use[self._owner[node]] = None

    def place_inputs(self) -> list[tuple[int, int]]:
        """Return the first row and the size of each input."""
        grown = {n.operands[0]: n for n in self.schedule.nodes if n.op == "variable"}
        for node in self.schedule.inputs:
            self._row[node] = self._place(grown.get(node, node)).row
        return [(self._row[node], self._size(node)) for node in self.schedule.inputs]

    def add_steps(self) -> None:
        for node in self.schedule.nodes:
            getattr(self, f"_add_{node.op}", self._add_operation)(node)
            for owner in dict.fromkeys(self._owner[operand] for operand in node.operands):
                if self._last_use[owner] is node:
                    self.registers.release(self._row[owner])
        self._add_stores()

    def _add_stores(self) -> None:
        steps, results = self.steps, self.schedule.results
        factors = steps.address_of(self.schedule.factors)
        picked: list[list[tuple[int, int]]] = [[] for _ in results]
        for output, (index, row) in enumerate(self.schedule.picks or ()):
            picked[index].append((output, row))
        for index, (node, pairs) in enumerate(zip(results, picked)):
            is_whole = self.schedule.picks is None
            steps.add(
                "store",
                Operand(index, self.algebra.dimension if is_whole else len(pairs)),
                self.operand(node),
                Operand(len(results)),
                function=0 if is_whole else steps.address_of(np.array(pairs, np.int32)),
                data=factors,
            )

    def _size(self, node: Node) -> int:
        return self.algebra.starts[node.top + 1]

    def operand(self, node: Node) -> Operand:
        return Operand(self._row[node], self._size(node))

    def _place(self, node: Node, results: int = 1) -> Operand:
        size = results * self._size(node)
        row = self._row[node] = self.registers.take(size)
        if not self._open_guards:
            self.busy[row] = max(self.busy.get(row, 0), size)
        return self.operand(node)

    def _add_input(self, node: Node) -> None:
        pass

    def _add_variable(self, node: Node) -> None:
        first = self._row[node] = self._row[node.operands[0]]
        given = dict(node.detail)
        for row in range(1, self._size(node)):
            self._fill(first + row, given.get(row, 0.0))

    def _add_constant(self, node: Node) -> None:
        self._fill(self._place(node).row, node.alpha)

    def _fill(self, row: int, number: float) -> None:
        self.steps.add("fill", Operand(row, 1), constants=(number, 0, 0))

    def _add_coefficient(self, node: Node) -> None:
        self._row[node] = self._row[node.operands[0]] + node.detail

    def _add_twin(self, node: Node) -> None:
        self._row[node] = self._row[node.operands[0]] + node.detail * self._size(node)

    def _add_call(self, node: Node) -> None:
        out = self._place(node, 2 if node.detail == "sincos" else 1)
        operands = map(self.operand, node.operands)
        add_call(self.steps, node.detail, out, *operands, is_helper=node in self._helpers)

    def _add_guard(self, node: Node) -> None:
        mask, usual = node.operands
        is_spare = self._last_use.get(usual) is node and self._owner[mask] is not usual
        if is_spare and usual.top == node.top:
            self._row[node], self._last_use[usual] = self._row[usual], None
        else:
            self.steps.add("with_value", self._place(node), *[self.operand(usual)] * 2)
        self._open_guards.append(self.steps.cost)
        self.steps.open_skip(self.operand(mask))

    def _add_merge(self, node: Node) -> None:
        guard, mask, rare = node.operands
        self._row[node] = self._row[guard]
        self.steps.add("select", *map(self.operand, (node, rare, node, mask)))
        self.steps.close_skip()
        self.steps.cost = self._open_guards.pop()

    def _add_enter(self, node: Node) -> None:
        self.steps.open_skip(self.operand(node.operands[0]))

    def _add_leave(self, node: Node) -> None:
        self.steps.close_skip()

    def _add_solve(self, node: Node) -> None:
        out = self._place(node, node.detail.result_count)
        self.steps.add_solve(node.detail, out.row, [self.operand(x) for x in node.operands])

    def _add_component(self, node: Node) -> None:
        self.steps.add("clear_below", self._place(node), *map(self.operand, node.operands))

    def _add_is_peak(self, node: Node) -> None:
        series = self.operand(node.operands[0])
        decide = partial(_peaks, self.algebra, series.size)
        self.steps.keep_alive.append(decide)
        self.steps.add(
            "is_peak",
            self._place(node),
            series,
            function=executor.callback_address,
            data=id(decide),
            cost=series.size,
        )

    def _add_operation(self, node: Node) -> None:
        results = 2 if node.op == "rotation" else 1
        out = self._place(node, results)
        operands = [self.operand(operand) for operand in node.operands]
        kernel, cost = node.op, 0.0
        if node.op in SPECIALISED_ON:
            sizes = [min(operand.size, out.size) for operand in operands] + [0]
            named = [out.size, *(sizes[index] for index in SPECIALISED_ON[node.op])]
            unrolled = "_".join([kernel, *map(str, named)])
            if self.unrolled:
                kernel = unrolled if unrolled in ADDRESSES else f"{kernel}_{out.size}"
            elif self.pointwise and self.algebra.is_truncated and f"point_{unrolled}" in ADDRESSES:
                kernel = f"point_{unrolled}"
            if node.op != "linear":
                share = max(sizes) / self.algebra.dimension
                cost = self.algebra.product_count * share * results
        constants = node.alpha, node.beta, node.gamma
        self.steps.add(kernel, out, *operands, constants=constants, cost=cost)
        if len(absent := self._supports.absent_rows(node)):
            count, rows = int(np.searchsorted(absent, out.size)), self.steps.address_of(absent)
            for twin in range(results):
                self.steps.add("clear_rows", Operand(out.row + twin * out.size, count), data=rows)


def _peaks(algebra: GradedAlgebra, size: int, packed: NDArray[np.float64]) -> NDArray[np.float64]:
    """The kernel `is_peak` leaves several variables to the reference, and reads the first row."""
    rows = packed.reshape(size, -1)
    series = {row: rows[row] for row in np.flatnonzero(rows.any(axis=1)).tolist()}
    with np.errstate(all="ignore"):
        rows[0] = is_peak(algebra, Field(), series)
    return packed
