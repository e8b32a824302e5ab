"""The Taylor method's loop in Python, for the scalars that the compiled stepper does not take.

It makes the decisions of csrc/stepper_lanes.pxi, for one system at a time.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arithmetic import horner, is_finite
from .plain_guards import Guards
from .problem import END_HEAD, SLACK, STATE, Course, Problem, Real, Status
from .switches import Kind

# From the time, the unit, the state by rows and the modes, to series[row, degree, function].
Expander = Callable[[Real, Real, NDArray[Any], list[Real]], NDArray[Any]]
# So many steps may be stiff or rough, if ten times as many would remain. A step in Python
# is slow, so they are fewer than on the kernels.
PATIENCE = 1000


def course_of(problem: Problem, expand: Expander, epsilon: Real) -> Course:
    dtype, size = problem.starts.dtype, problem.record_size
    logs: tuple[list[Any], ...] = [], [], []
    ends = np.empty((len(problem.starts), END_HEAD + size), dtype)
    outputs = np.zeros((len(ends), len(problem.times), size), dtype)
    with np.errstate(all="ignore"):
        for system in range(len(ends)):
            run = _Run(problem, expand, epsilon, system, outputs[system], logs)
            status = run.to_the_end()
            ends[system] = [int(status), run.steps, run.evaluations, run.next_time, *run.record()]
    rows = (np.array(x, dtype).reshape(-1, n) for x, n in zip(logs, problem.log_lengths))
    return Course(ends, outputs, *rows)


class _Run:
    def __init__(
        self,
        problem: Problem,
        expand: Expander,
        epsilon: Real,
        system: int,
        outputs: NDArray[Any],
        logs: tuple[list[Any], ...],
    ) -> None:
        self.problem, self.control, self.expand = problem, problem.control, expand
        self.epsilon, self.system, self.outputs = epsilon, system, outputs
        self.points, self.pieces, self.events = logs
        self.one, self.direction = epsilon / epsilon, -1 if problem.end < problem.start else 1
        self.t, self.y = (
            problem.start,
            problem.starts[system].reshape(problem.algebra.dimension, -1),
        )
        span = abs(problem.end - problem.start)
        self.unit = self.direction * (min(span, self.one) or self.one)
        self.guards = Guards(problem.table, problem.control.tolerance, epsilon)
        self.steps = self.evaluations = self.next_time = self.troubles = 0
        self.cap, self.is_stiff = self.control.first_step, False
        self.slope: NDArray[Any] | None = None  # the last step's, if it ended at a guard's root
        self.series = self.expanded(self.t, self.y)

    def record(self) -> list[Any]:
        return [self.t, self.unit, *self.y.ravel(), *self.guards.modes]

    def expanded(self, t: Real, y: NDArray[Any]) -> NDArray[Any]:
        self.evaluations += 1
        return self.expand(t, self.unit, y, self.guards.modes)

    @property
    def equations(self) -> int:
        return int(self.y.shape[1])

    @property
    def resolution(self) -> Real:
        return 2 * self.epsilon * max(abs(self.t), self.epsilon**16)

    def to_the_end(self) -> Status:
        self.write_outputs(self.series, self.t, self.unit)
        self.points += [[self.system, 0, *self.record()]] * self.problem.keeps_points
        # At first all modes are 0. The next arm may have no series here: `0 if t == 0 else y / t`.
        values, n = self.series[0, 0], self.equations
        is_on_a_switch = ((self.problem.table[:, 0] == Kind.SIGN) & (values[n:] == 0)).any()
        if is_on_a_switch and is_finite(self.series[:, :2, :n]).all():
            self.slope = 0 * self.y
        status = self.settle()
        while status is None:
            status = self.step()
            status = self.settle() if status is None else status
        return status

    def settle(self) -> Status | None:
        """Set the switches for what follows this point, and log its events."""
        guards, n, is_last = self.guards, self.equations, self.t == self.problem.end
        old_modes, rounds, nudges = list(guards.modes), 0, 0
        while True:
            is_defined = is_finite(self.series[:, :2, :n]).all()
            if guards.switch(self.series[0, :, n:], rounds):
                rounds += 1
                if rounds > 2 * len(old_modes) + 8:
                    return Status.FINISHED if is_last else Status.SLIDING
            elif not is_defined and self.slope is not None and nudges < 10 and not is_last:
                length = self.unit * self.epsilon * 4**nudges / 16
                self.t, self.y, nudges = self.t + length, self.y + self.slope * length, nudges + 1
            else:
                break
            self.series = self.expanded(self.t, self.y)
        if nudges and not self.steps:  # so near a pole, the terms overflow in a longer unit
            self.unit = length
            self.series = self.expanded(self.t, self.y)
        found, is_terminal = guards.events(self.series[0, :, n:], is_start=not self.steps)
        modes = old_modes if self.steps else guards.modes
        for guard, zero in found:
            self.events.append([self.system, guard, self.t, zero, *self.y.ravel(), *modes])
        if is_terminal or is_last:
            return Status.TERMINATED if is_terminal else Status.FINISHED
        if rounds and self.steps and self.problem.jump:
            jumped = self.problem.jump(self.record(), old_modes, guards.zeros)
            self.y = np.array(jumped, self.y.dtype).reshape(self.y.shape)
            self.series = self.expanded(self.t, self.y)
        # A step may begin where f has no derivatives, as a norm at 0.
        has_values = is_finite(self.y).all() and is_finite(self.series[0, 1, :n]).all()
        return None if has_values else Status.NOT_FINITE

    def weights(self, y: NDArray[Any], atol: NDArray[Any]) -> NDArray[Any]:
        """What counts as one tolerance."""
        sizes = np.maximum(abs(y), abs(self.y))
        weights: NDArray[Any] = atol + sizes * self.control.rtol + self.epsilon**19
        return weights

    def natural_length(self, series: NDArray[Any]) -> Real:
        """The step of Jorba and Zou. A row of derivatives may have any scale."""
        control, order = self.control, self.control.order
        least = abs(self.y).max(axis=1, keepdims=True) * control.tolerance
        least[0] = 0
        atol = np.where((least > 0) & (least < control.atol), least, control.atol)
        weights = self.weights(self.y, atol)
        below, top = ((abs(series[:, k, : self.equations]) / weights).max() for k in (-2, -1))
        rates = (
            (x * control.tolerance) ** (self.one / k) for x, k in ((below, order - 1), (top, order))
        )
        step = 2**control.log_safety / rate if (rate := max(rates)) else 1024 * self.one
        self.is_stiff = bool(0.3 * below < top * step < below)
        return step * abs(self.unit)

    def trouble(self, natural: Real, length: Real) -> Status | None:
        if self.steps == self.control.max_steps:
            is_stiff = self.is_stiff and self.troubles > self.steps // 4
            return Status.STIFF if is_stiff else Status.TOO_MANY_STEPS
        if natural < self.resolution:
            return Status.SINGULAR
        is_far = abs(self.problem.end - self.t) > 10 * PATIENCE * length
        if self.troubles > PATIENCE and self.control.max_steps < 0 and is_far:
            return Status.STIFF if self.is_stiff else Status.ROUGH
        return None

    def step(self) -> Status | None:
        """Take one step that f bears out at its end."""
        series, n, guards, unit = self.series, self.equations, self.guards, self.unit
        series[:, 1:] = np.where(is_finite(series[:, 1:]), series[:, 1:], 0 * self.one)
        natural, left = self.natural_length(series), abs(self.problem.end - self.t)
        degrees = np.arange(1, self.control.order + 1).astype(series.dtype)[:, None, None]
        terms, noise, retries = np.moveaxis(series[:, :, :n], 1, 0), 0, 0
        while True:
            length = min(natural, self.cap, self.control.max_step)
            if (status := self.trouble(natural, length)) is not None:
                return status
            wanted = min(length, left) / abs(unit)
            step, has_crossed = guards.shortened(series[0, :, n:], wanted)
            t = self.problem.end if step == wanted and left <= length else self.t + step * unit
            y, slope = horner(terms, step), horner(terms[1:] * degrees, step) / unit
            self.unit = self.direction * min(length, max(left, abs(unit)))
            following, length = self.expanded(t, y), abs(step * unit)
            f, is_tiny = following[:, 1, :n] / self.unit, length <= 4 * self.resolution
            allowed = SLACK * self.weights(y, self.control.atol)
            if not is_finite(y).all() or not (has_crossed or is_finite(f).all()):
                if length / 4 < self.resolution:
                    return Status.NOT_FINITE
            elif is_tiny or not ((abs(f - slope) - noise) * length > allowed).any():
                if guards.arrive(following[0, 0, n:], is_tiny or retries > 60):
                    break
            elif not retries:  # a defect that a jiggle reproduces is rounding in f
                pattern = np.arange(y.size).reshape(y.shape) * 13 % 31 - 15.5
                jiggled = self.expanded(t * (1 + 4 * self.epsilon), y + y * pattern * self.epsilon)
                noise = np.minimum(4 * abs(jiggled[:, 1, :n] / self.unit - f), 16 * abs(f - slope))
            self.cap, retries, self.troubles = length / 2, retries + 1, self.troubles + 4
        if self.problem.keeps_pieces:
            self.pieces.append([self.system, self.t, 0, unit, *series[:, :, :n].ravel()])
        before, self.t, self.y, self.series = self.t, t, y, following
        self.steps, self.slope = self.steps + 1, slope if has_crossed else None
        self.cap = 4 * self.cap if retries or self.cap < natural else math.inf
        self.troubles += 2 * (self.is_stiff or is_tiny) - (self.troubles > 0)
        self.write_outputs(series, before, unit)
        if self.problem.keeps_points:
            del self.points[len(self.points) - (t == before and self.steps > 1) :]
            self.points.append([self.system, 0, *self.record()])
        return None

    def write_outputs(self, series: NDArray[Any], before: Real, unit: Real) -> None:
        times, terms = self.problem.times, np.moveaxis(series[:, :, : self.equations], 1, 0)
        while self.next_time < len(times) and (times[self.next_time] - self.t) * unit <= 0:
            t, record = times[self.next_time], self.outputs[self.next_time]
            record[:] = t, *self.record()[1:]
            if t != self.t:
                record[STATE : STATE + self.y.size] = horner(terms, (t - before) / unit).ravel()
            self.next_time += 1
