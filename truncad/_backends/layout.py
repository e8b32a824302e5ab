"""What every straight-line program shares: rows for its symbols, and the steps between loops."""

from collections.abc import Callable, Sequence
from itertools import accumulate

from .._algebra import GradedAlgebra
from .._program.expansion import Expansion
from .._program.symbols import Region, Symbol, cone
from .kernels import executor
from .kernels.registers import Registers
from .kernels.steps import Operand, Solver, Steps
from .kernels.value_calls import add_call, asks_scipy


class Layout:
    def __init__(self, expansion: Expansion, solver: Solver) -> None:
        self.expansion, self.steps = expansion, Steps(GradedAlgebra.truncated(0), solver)
        self.rows = {symbol: row for row, symbol in enumerate(expansion.inputs)}
        self._registers = Registers(1, first_row=len(self.rows))
        self._behind_values: set[Symbol] | None = None

    def place(self, parts: Sequence[tuple[Sequence[Symbol], Sequence[Symbol]]]) -> None:
        """Give a row to each symbol that passes between parts, given what each writes and reads.

        The parts must write the constants that they read.
        """
        parts = [*parts, ((), self.expansion.kept)]
        last_use = {_owner(x): at for at, (_, read) in enumerate(parts) for x in read}
        for at, (written, read) in enumerate(parts):
            for x in written:
                if x in last_use and x not in self.rows:
                    self.rows[x] = self._registers.take(x.result_count)
            for x in read:
                if x.op == "twin":
                    self.rows[x] = self.rows[_owner(x)] + x.detail
            for x in dict.fromkeys(map(_owner, read)):
                if last_use[x] == at and x.op != "input":
                    self._registers.release(self.rows[x])

    def operand(self, symbol: Symbol) -> Operand:
        return Operand(self.rows[symbol], 1)

    def fill_constants(self, symbols: Sequence[Symbol]) -> None:
        for x in symbols:
            if x.op == "constant":
                self.steps.add("fill", self.operand(x), constants=(x.detail, 0, 0))

    def add_external(self, symbol: Symbol) -> None:
        """A call or a solve."""
        out, *operands = map(self.operand, (symbol, *symbol.operands))
        if symbol.op == "solve":
            self.steps.add_solve(symbol.detail, out.row, operands)
            return
        is_helper = asks_scipy(symbol.detail) and not self._is_behind_values(symbol)
        add_call(self.steps, symbol.detail, out, *operands, is_helper=is_helper)

    def cross(self, region: Region | None) -> None:
        """Enter a region, or with None leave the last."""
        if region is None:
            self.steps.close_skip()
        else:
            self.steps.open_skip(self.operand(region.mask))

    def program(
        self, careful: Callable[[], executor.Program], block_points: int | None = None
    ) -> executor.Program:
        """``careful`` makes the program that redoes the rare points, when the first is met."""
        expansion = self.expansion
        self.fill_constants(expansion.kept)
        sizes = expansion.input_sizes or [1] * len(expansion.inputs)
        program = self.steps.program(
            list(zip(accumulate(sizes, initial=0), sizes)),
            rows=self._registers.rows,
            work_rows=0,
            busy_rows=self._registers.rows,
            out_rows=len(expansion.outputs),
            unrolled=True,
            block_points=block_points,
        )
        if expansion.status:
            program.status_row = self.rows[expansion.status]
        if expansion.rare:
            program.rare_row, program.build_careful = self.rows[expansion.rare], careful
        return program

    def _is_behind_values(self, symbol: Symbol) -> bool:
        if self._behind_values is None:
            self._behind_values = set(cone(self.expansion.values))
        return symbol in self._behind_values


def _owner(symbol: Symbol) -> Symbol:
    return symbol.operands[0] if symbol.op == "twin" else symbol
