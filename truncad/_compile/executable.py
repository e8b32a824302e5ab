"""One formula, ready to run on float64 points."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._backends.choice import Choice
from .._number.scalars import FLOAT
from .._program.schedule import Schedule
from .formula import Formula
from .lowering import lower
from .request import Variables
from .size import lower_within_limit
from .slabs import fill_converted, slabs

# Coefficients that are turned into derivatives at a time, within the second-level cache.
READ_ENTRIES = 32_000

Floats = NDArray[np.float64]


def scheduled(formula: Formula, variables: Variables, backend: str) -> Schedule:
    readout = variables.readout
    factors = readout.floats if readout.is_scaling else None
    if backend == "native":
        return lower_within_limit(formula, variables, factors, with_rare=False)
    return lower(formula, variables, factors)


class Executable:
    def __init__(self, schedule: Schedule, variables: Variables, backend: str) -> None:
        self.readout, self.schedule = variables.readout, schedule
        self.choice = Choice(schedule, backend)

    @cached_property
    def at_point(self) -> Callable[[tuple[Any, ...]], Floats | None] | None:
        """A function of a tuple of floats, where the program's output is the whole answer."""
        return self.choice.point_program().at_point if self.readout.is_scaling else None

    def run_if_ready(
        self, arguments: Sequence[Any], structure: tuple[int, ...], threads: int | None
    ) -> Floats | None:
        """The short way, for float64 arrays of one shape and floats beside them."""
        shape, inputs = (), []
        for x in arguments:
            x = np.array(x) if type(x) is float else x
            if type(x) is not np.ndarray or x.dtype is not FLOAT or not x.flags.aligned:
                return None
            if shape and x.shape not in (shape, ()):
                return None
            shape = shape or x.shape
            inputs.append(x[None])
        if not shape or not self.readout.is_scaling:
            return None
        out = np.empty((self.schedule.algebra.dimension, *structure, *shape))
        self.choice.run(inputs, shape, out, threads)
        return out

    def run(
        self,
        arrays: list[NDArray[Any]],
        shape: tuple[int, ...],
        out: NDArray[Any],
        threads: int | None,
    ) -> None:
        """``arrays`` are the arguments and the captured arrays, of any real dtype."""
        fill_converted(
            partial(self._fill, threads),
            arrays,
            shape,
            out,
            dtypes=[FLOAT] * (len(arrays) + 1),
            rows=self.schedule.out_rows,
            has_temporaries=len(out) != self.schedule.algebra.dimension,
        )

    def _fill(
        self, threads: int | None, arrays: list[Floats], shape: tuple[int, ...], out: Floats
    ) -> None:
        inputs, dimension = [x[None] for x in arrays], self.schedule.algebra.dimension
        rows = out if len(out) == dimension else np.empty((dimension, *out.shape[1:]))
        self.choice.run(inputs, shape, rows, threads)
        if not self.readout.is_scaling:
            for index in slabs(shape, max(1, READ_ENTRIES // self.schedule.out_rows)):
                piece: Any = (..., *index)
                out[piece] = self.readout.read(rows[piece])
