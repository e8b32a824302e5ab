"""Run a problem of float64 on the compiled stepper, on as many threads as it repays."""

from __future__ import annotations

import struct
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._backends.choice import MIN_POINTS, ChoiceOf
from .._backends.kernels import executor
from .._backends.kernels.kernel_set import LANES
from .._backends.kernels.runner import on_threads
from .._backends.stepper import Stepper
from .._backends.stepper.code import Layout
from .._backends.stepper.engines import Engine, choice_for
from .._settings import available_cores
from .packing import VECTOR, length_of, packed
from .plan import Plan
from .problem import END_HEAD, SLACK, Course, Problem

# As struct Settings in csrc/stepper.pyx.
SETTINGS = struct.Struct("17q8d")
RUN_ALONE = executor.addresses["run_alone"]
# So many systems go side by side, if there are half as many and the code is no longer than this.
BLOCK, MAX_BLOCK_LENGTH = max(4 * LANES, 4), 200_000
# Multiply-adds in all lanes between two looks for Ctrl-C: some hundredths of a second.
WORK_BETWEEN_POLLS = 100_000_000
# Multiply-adds for one step of all the systems, from which a thread repays its start.
WORK_PER_THREAD = 20_000
PIECES_PER_THREAD = 8
# So many steps may be stiff or rough, if ten times as many would remain.
PATIENCE = 200_000


class _Source:
    """The code of a system for blocks of one width. Under "auto" it may become native."""

    choice: ChoiceOf[Engine] | None = None
    _engine: Engine

    def __init__(self, layout: Layout, program_width: int, *lists: NDArray[Any]) -> None:
        self.width, self.code = layout.systems, (layout.outputs, *lists)
        sizes = layout.size, layout.degree_gap, layout.first_guard
        self.settings = program_width, *sizes, len(lists[0]), len(layout.outputs)

    @staticmethod
    def of_floats(plan: Plan, width: int, backend: str) -> _Source:
        code = packed(plan, width)
        own = _Source(code.layout, max(width, VECTOR), code.instructions, code.terms, code.sources)
        own.choice = choice_for(code, backend)
        return own

    @staticmethod
    def of_numbers(problem: Problem, is_block: bool) -> _Source:
        from .in_algebra import program_in_algebra

        program = program_in_algebra(problem, pointwise=not is_block)
        width, equations = min(program.block_points, BLOCK), problem.system.equations
        gap, size = (equations + len(problem.table)) * width, program.out_rows * width
        layout = Layout(
            width, size, gap, equations * width, np.arange(0, size, width, dtype=np.int64)
        )
        own = _Source(layout, width, *[np.empty(0)] * 3)
        own._engine = Engine(program, program.cost)
        return own

    def engine(self) -> Engine:
        return self.choice.program_for(MIN_POINTS) if self.choice else self._engine

    def note(self, engine: Engine, seconds: float) -> None:
        if self.choice and not self.choice.native:
            self.choice.note(engine, MIN_POINTS, seconds)


def _source_for(problem: Problem, backend: str) -> _Source:
    system, order, known = problem.system, problem.control.order, problem.system.programs
    is_block = 2 * len(problem.starts) >= BLOCK
    key = order, is_block, (problem.algebra, problem.is_lifted) if problem.algebra.top else backend
    if (source := known.get(key)) is None:
        if problem.algebra.top:
            source = _Source.of_numbers(problem, is_block)
        else:
            plan = Plan(system.switched, system.equations, order)
            is_block = is_block and length_of(plan.operations) <= MAX_BLOCK_LENGTH
            source = _Source.of_floats(plan, BLOCK if is_block else 1, backend)
        source = known.setdefault(key, source)
    return source  # type: ignore[no-any-return]


def course_of(problem: Problem, backend: str, threads: int | None) -> Course:
    system, control, algebra = problem.system, problem.control, problem.algebra
    count, size = len(problem.starts), problem.record_size
    source = _source_for(problem, backend)
    cost, width = source.engine().cost, source.width
    settings = SETTINGS.pack(
        system.equations, algebra.dimension, len(problem.table), control.order,
        size + len(problem.parameters), width, len(problem.times), PATIENCE,
        control.max_steps, problem.keeps_points, problem.keeps_pieces, *source.settings,
        problem.start, problem.end, control.tolerance, control.log_tolerance, control.log_safety,
        control.first_step, control.max_step, SLACK,
    )  # fmt: skip
    ends, outputs = np.empty((count, END_HEAD + size)), np.empty((count, len(problem.times), size))
    arrays = (
        problem.table, control.rtol, control.atol, problem.parameters,
        problem.starts, problem.times, outputs, ends,
    )  # fmt: skip
    rounds = int(WORK_BETWEEN_POLLS / (cost * max(width, LANES))) + 1
    pieces, logs = [(0, count)], []
    is_stopped = False

    def work() -> None:
        stepper = Stepper(RUN_ALONE, settings, arrays, source.code, problem.jump)
        while not is_stopped:
            try:
                stepper.begin(*pieces.pop())
            except IndexError:
                break
            status = 1
            while status > 0 and not is_stopped:
                engine, began = source.engine(), time.perf_counter()
                status = stepper.advance(engine.program, engine.address, rounds)
                source.note(engine, time.perf_counter() - began)
            if status < 0:
                executor.raise_error()
        logs.append(stepper.logs())

    def stop() -> None:
        nonlocal is_stopped
        is_stopped = True

    repaid = min(count // width, int(count * cost / WORK_PER_THREAD))
    threads = min(threads or available_cores(), repaid) if repaid > 1 else 1
    if threads > 1:
        length = -(-count // (threads * PIECES_PER_THREAD))
        length += -length % width
        pieces[:] = [(first, min(first + length, count)) for first in range(0, count, length)]
        on_threads(work, threads, stop)
    else:
        work()
    joined = logs[0] if len(logs) == 1 else map(bytearray().join, zip(*logs))
    return Course(ends, outputs, *map(_rows, joined, problem.log_lengths))


def _rows(log: bytearray, length: int) -> NDArray[np.float64]:
    return np.frombuffer(log).reshape(-1, length) if log else np.empty((0, length))
