"""An initial value problem as the two steppers take it, and what they hand back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .system import System

# A real number of the problem's precision: a float, or one of mpmath's.
Real = Any
# A record is a point of a solution: these, then the state by rows of the algebra, then the modes.
TIME, UNIT, STATE = range(3)
# So many numbers come first in a row of a `Course`: before a record, or before a piece's series.
END_HEAD, LOG_HEAD, PIECE_HEAD = 4, 2, 4
# A step is taken again if its slope at the end, times its length, is off by so many tolerances.
# What the series leaves out makes up less than one; a hidden term or a kink makes many.
SLACK = 100.0
LEAST_ORDER = 6


class Status(IntEnum):
    """As in csrc/stepper.pyx."""

    FINISHED = 0
    TERMINATED = 1
    NOT_FINITE = 2
    SINGULAR = 3
    STIFF = 4
    ROUGH = 5
    SLIDING = 6
    TOO_MANY_STEPS = 7


class Control(NamedTuple):
    """How steps are chosen. Each equation has its own ``rtol`` and ``atol``."""

    rtol: NDArray[Any]
    atol: NDArray[Any]
    tolerance: Real  # the least rtol
    log_tolerance: float  # to base 2
    order: int
    first_step: Real = math.inf
    max_step: Real = math.inf
    max_steps: int = -1

    @property
    def log_safety(self) -> float:
        """A step is this share of the estimated radius of convergence (Jorba and Zou, 2005)."""
        return -(2 + 0.7 / (self.order - 1)) / math.log(2)


def order_for(log_tolerance: float) -> int:
    """That of Jorba and Zou, made even. It takes the least work for a given span."""
    order = max(LEAST_ORDER, math.ceil(1 - log_tolerance * math.log(2) / 2))
    return order + order % 2


# From a record with the new modes, the old modes and the guards that are 0, to the new state.
Jump = Callable[[Sequence[Any], Sequence[Any], Sequence[int]], Sequence[Any]]


class Problem(NamedTuple):
    system: System
    control: Control
    algebra: GradedAlgebra
    start: Real
    end: Real
    starts: NDArray[Any]  # for each system, its state by rows of the algebra
    parameters: NDArray[Any]  # each as its value, or as its rows if it is lifted
    is_lifted: tuple[bool, ...]
    times: NDArray[Any]
    table: NDArray[Any]  # for each guard: its kind, an event's direction, and its terminal count
    keeps_points: bool
    keeps_pieces: bool
    jump: Jump | None = None

    @property
    def record_size(self) -> int:
        return STATE + int(self.starts.shape[1]) + len(self.table)

    @property
    def log_lengths(self) -> tuple[int, int, int]:
        """Of a row of the points, the pieces and the events."""
        point = LOG_HEAD + self.record_size
        return point, PIECE_HEAD + self.starts.shape[1] * (self.control.order + 1), point


class Course(NamedTuple):
    """Each array has one row for each of its items."""

    ends: NDArray[Any]  # of each system: status, steps, evaluations, outputs, and its last record
    outputs: NDArray[Any]  # for each system and each of the times, a record
    points: NDArray[Any]  # of the start and the end of each step: system, 0, and a record
    pieces: NDArray[Any]  # of each step: system, time in two parts, unit, and the series by rows
    # Of each: system, guard, and a record. That has the modes that led there, and in place of its
    # unit a guard that is 0 there: an event's own may jump past 0.
    events: NDArray[Any]
