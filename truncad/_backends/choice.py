"""Which backend runs a batch. Both give the same finite numbers, so only speed is at stake."""

import importlib
import math
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable
from functools import cache, cached_property, partial
from importlib.util import find_spec
from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._program.expansion import Task
from .kernels import executor, runner
from .llvm import jit
from .programs import kernels_program, native_program

# Rough seconds: to import LLVM, to compile one multiply-add, and to run it on one point.
IMPORT_TIME, COMPILE_TIME, RUN_TIME = 0.15, 30e-6, 1e-10
# Longer straight-line code falls out of the instruction caches.
MAX_AUTOMATIC_COST = 20_000
# Smaller batches are mostly overhead, and say nothing of either backend.
MIN_POINTS = 1024
# Runs of the native program before its best time is held against it.
TRIAL_RUNS = 5
THREAD_NAME = "truncad-llvm"


class Abandoned(Exception):
    """The interpreter waits to exit, so nothing would run the code."""


def _check_still_wanted() -> None:
    if threading.current_thread().name == THREAD_NAME and not any(
        thread.is_alive() and not thread.daemon and thread.name != THREAD_NAME
        for thread in threading.enumerate()
    ):
        raise Abandoned


@cache
def _has_llvm() -> bool:
    try:
        return find_spec("llvmlite") is not None
    except (ImportError, ValueError):
        return False


class Costed(Protocol):
    @property
    def cost(self) -> float:
        """In multiply-adds per point."""


P = TypeVar("P", bound=Costed)


class ChoiceOf(Generic[P]):
    """Under "auto", native code is built once the kernels have spent as long as that takes.

    It is built in the background, unless the call in hand repays the wait by itself.
    """

    def __init__(
        self, on_kernels: Callable[[], P], on_llvm: Callable[[Callable[[], None]], P], backend: str
    ) -> None:
        self._on_kernels, self._on_llvm, self.is_automatic = on_kernels, on_llvm, backend == "auto"
        self.native: P | None = None
        self._may_build = self.is_automatic and self.kernels.cost <= MAX_AUTOMATIC_COST
        # The process in which a build is under way. A forked child has no such thread.
        self._builder: int | None = None
        self._spent, self._native_runs = 0.0, 0
        self._best_kernels = self._best_native = math.inf
        if backend == "native":
            self._build()

    @cached_property
    def kernels(self) -> P:
        return self._on_kernels()

    def point_program(self) -> P:
        return self.kernels if self.is_automatic else self.native or self.kernels

    def program_for(self, points: int) -> P:
        if self._may_build and points >= MIN_POINTS and self._builder != os.getpid():
            cost = self.kernels.cost
            wait = COMPILE_TIME * cost + IMPORT_TIME * ("llvmlite.binding" not in sys.modules)
            is_repaid = RUN_TIME * cost * points > 3 * wait
            if is_repaid or self._spent > wait:
                self._start(now=is_repaid)
        return self.native or self.kernels

    def note(self, program: P, points: int, seconds: float) -> None:
        """Learn from a finished run. Where guards often hold, the kernels can be the faster."""
        if not self.is_automatic or points < MIN_POINTS:
            return
        if program is self.kernels:
            self._spent += seconds
            self._best_kernels = min(self._best_kernels, seconds / points)
            return
        self._native_runs += 1
        self._best_native = min(self._best_native, seconds / points)
        if self._native_runs == TRIAL_RUNS and self._best_native > 1.1 * self._best_kernels:
            self.native = None

    def _start(self, *, now: bool) -> None:
        if not _has_llvm():
            self._may_build = False
            return
        self._builder = os.getpid()
        if now:
            self._try_to_build()
            return
        try:
            # Not a daemon: the interpreter would unload LLVM under it.
            threading.Thread(target=self._try_to_build, name=THREAD_NAME, daemon=False).start()
        except RuntimeError:  # no more threads, or the interpreter is closing
            self._builder = None

    def _build(self) -> None:
        with jit.LOCK:  # a child forked during an import would wait for its end for ever
            _check_still_wanted()
            jit.llvm()
            importlib.import_module(".llvm.program", __package__)

        self.native = self._on_llvm(_check_still_wanted)

    def _try_to_build(self) -> None:
        """After Ctrl-C, a later call may try again."""
        try:
            self._build()
            self._may_build = False
        except (Abandoned, jit.Forbidden):
            self._may_build = False
        except (ImportError, OSError, RuntimeError, ValueError, MemoryError) as error:
            self._may_build = False
            warnings.warn(
                f"the native backend failed, so the kernels go on: {error}; "
                "pass backend='kernels' to skip it",
                RuntimeWarning,
                stacklevel=2,
            )
        finally:
            self._builder = None


class Choice(ChoiceOf[executor.Program]):
    def __init__(self, task: Task, backend: str) -> None:
        super().__init__(partial(kernels_program, task), partial(native_program, task), backend)

    def run(
        self,
        inputs: list[NDArray[np.float64]],
        shape: tuple[int, ...],
        out: NDArray[np.float64] | list[NDArray[np.float64]],
        threads: int | None,
    ) -> None:
        """As `runner.run`, on the backend that suits the batch."""
        points = math.prod(shape)
        program, start = self.program_for(points), time.perf_counter()
        runner.run(program, inputs, shape, out, threads)
        self.note(program, points, time.perf_counter() - start)
