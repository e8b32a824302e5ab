"""From what a stepper hands back to the fields of a result."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._number import Number
from .flow import Flow, nilpotent_part, times_of
from .problem import END_HEAD, LOG_HEAD, PIECE_HEAD, TIME, Course, Problem, Status
from .result import OdeResult, Solution

MESSAGES: dict[int, str] = {
    Status.FINISHED: "The solver successfully reached the end of the integration interval.",
    Status.TERMINATED: "A termination event occurred.",
    Status.NOT_FINITE: (
        "The solution or its right-hand side is NaN or infinite at or just after t = {t}: it "
        "overflows, or leaves the domain of a function."
    ),
    Status.SINGULAR: (
        "The step size fell below the spacing of the times at t = {t}: the solution blows up "
        "there, or its right-hand side does."
    ),
    Status.STIFF: (
        "The system is stiff: at t = {t} stability alone keeps the steps short. Use an implicit "
        "method such as SciPy's Radau, or go on with a larger max_steps."
    ),
    Status.ROUGH: (
        "The steps stay tiny at t = {t}: the right-hand side is not smooth there, or loses its "
        "digits. Write its kinks with if, np.where or np.abs, or loosen rtol and atol."
    ),
    Status.SLIDING: (
        "At t = {t} both sides of a switch in the right-hand side drive the solution into it, so "
        "it would chatter for ever. Give that state its own branch, or smooth the switch."
    ),
    Status.TOO_MANY_STEPS: "The solver stopped at t = {t}, after max_steps steps.",
}
CODES: dict[int, int] = {Status.FINISHED: 0, Status.TERMINATED: 1}


class Report:
    """``shape`` is that of the systems. The times are as they were given, and may be Numbers."""

    def __init__(
        self, problem: Problem, course: Course, flow: Flow, shape: tuple[int, ...]
    ) -> None:
        self._problem, self._course, self._flow, self._shape = problem, course, flow, shape

    def result(self, span: tuple[Any, Any], y0: Any, t_eval: Any, events: int | None) -> OdeResult:
        course, shape = self._course, self._shape
        if t_eval is not None:
            t, y = self._outputs(t_eval)
        elif shape or self._problem.algebra.top:
            t, y = self._with_ends(span, y0)
        else:
            records = course.points[:, LOG_HEAD:]
            t, y = times_of(records), self._flow.states(records)
        t_events, y_events = (None, None) if events is None else self._events(events)
        if shape:
            counts = times_of(course.ends[:, :3], slice(None)).astype(int).T.reshape(3, *shape)
            why, steps, evaluations = counts
            status: Any = np.where(why > Status.TERMINATED, -1, why)
            message: Any = np.array([MESSAGES[0], MESSAGES[1], ""], np.object_)[status]
            for system in np.flatnonzero(status < 0).tolist():
                message.flat[system] = self._message(why.flat[system], system)
        else:
            why, steps, evaluations = map(int, times_of(course.ends[0], slice(3)).tolist())
            status, message = CODES.get(why, -1), self._message(why, 0)
        return OdeResult(
            message=message,
            success=status >= 0,
            status=status,
            t=t,
            y=y.swapaxes(-1, -2),
            sol=self._solution() if self._problem.keeps_pieces else None,
            t_events=t_events,
            y_events=y_events,
            nsteps=steps,
            nfev=evaluations,
            njev=0,
            nlu=0,
        )

    def _message(self, why: int, system: int) -> str:
        message = MESSAGES[why]
        if why in CODES:
            return message
        message = message.format(t=self._course.ends[system, END_HEAD + TIME].real)
        if why == Status.NOT_FINITE:
            for kind, text in self._problem.system.failures[:3]:
                message += f" It is also NaN where it would raise {kind.__name__}: {text}"
        return message

    def _outputs(self, t_eval: Any) -> tuple[Any, Any]:
        records, reached = self._course.outputs, times_of(self._course.ends, 3).astype(int)
        if not self._shape:
            records, t_eval = records[0, : reached[0]], t_eval[: reached[0]]
        else:
            records[np.arange(records.shape[1]) >= reached[:, None]] = math.nan
            records = records.reshape(*self._shape, *records.shape[1:])
        if isinstance(t_eval, Number):
            return t_eval, self._flow.shifted(records, nilpotent_part(t_eval))
        return t_eval, self._flow.states(records)

    def _with_ends(self, span: tuple[Any, Any], y0: Any) -> tuple[Any, Any]:
        """The start and the end, which may be Numbers, and for one system the steps between."""
        course, flow, shape = self._course, self._flow, self._shape
        why, records = times_of(course.ends, 0), course.ends[:, END_HEAD:]
        t, y = times_of(records).copy(), flow.states(records)
        if isinstance(span[1], Number) and (done := why == Status.FINISHED).any():
            t = np.where(done, span[1], t)
            y[done] = flow.shifted(records[done], nilpotent_part(span[1]))
        if self._problem.algebra.top and (ended := why == Status.TERMINATED).any():
            systems, guards = times_of(course.events, slice(LOG_HEAD)).astype(int).T
            terminal = np.flatnonzero(self._problem.table[guards, 2] < math.inf)
            last = dict(zip(systems[terminal].tolist(), terminal.tolist()))
            chosen = [last[system] for system in np.flatnonzero(ended).tolist()]
            times, y[ended] = flow.at_events(course.events[chosen, LOG_HEAD:])
            t = np.where(ended, times[np.cumsum(ended) - 1], t)
        if shape:
            t = np.stack([np.broadcast_to(span[0], shape), t.reshape(shape)], axis=-1)
            return t, np.stack([y0, y.reshape(y0.shape)], axis=-2)
        # With no step taken, the end may still differ from the start in its derivatives.
        has_end = len(course.points) > 1 or why[0] <= Status.TERMINATED
        between, moved = course.points[1:-1, LOG_HEAD:], slice(int(has_end))
        t = np.concatenate([np.reshape(span[0], 1), times_of(between), t[moved]])
        return t, np.concatenate([y0[None], flow.states(between), y[moved]])

    def _events(self, count: int) -> tuple[list[Any], list[Any]]:
        log, guards = _by_system(self._course.events), len(self._problem.table)
        t_events, y_events = [], []
        for guard in range(guards - count, guards):
            own = log[log[:, 1] == guard]
            t, y = self._flow.at_events(own[:, LOG_HEAD:])
            if self._shape:
                systems = times_of(own, 0).astype(int)
                turns = np.arange(len(own)) - np.searchsorted(systems, systems)
                places = np.full((len(self._course.ends), turns.max(initial=-1) + 1), len(own))
                places[systems, turns] = np.arange(len(own))
                places = places.reshape(*self._shape, places.shape[1])
                t, y = (np.concatenate([x, np.full((1, *x.shape[1:]), math.nan)]) for x in (t, y))
                t, y = t[places], y[places]
            t_events.append(t)
            y_events.append(y)
        return t_events, y_events

    def _solution(self) -> Solution:
        problem, ends, pieces = self._problem, self._course.ends, self._course.pieces
        shape = problem.algebra.dimension, problem.control.order + 1, problem.system.equations
        if len(idle := np.flatnonzero(ends[:, 1] == 0)):  # each gets a constant
            terms = np.zeros((len(idle), *shape), pieces.dtype)
            terms[:, :, 0] = problem.starts[idle].reshape(len(idle), shape[0], -1)
            if problem.start == problem.end:  # and its series, for a time that is a Number
                for own, record in zip(terms, ends[idle, END_HEAD:]):
                    own[:, 1:] = self._flow.series_from(record, problem.control.order)[:, 1:]
            heads = np.array([(system, problem.start, 0, 1) for system in idle], pieces.dtype)
            pieces = np.concatenate([pieces, np.hstack([heads, terms.reshape(len(idle), -1)])])
        pieces = _by_system(pieces)
        rows = pieces[:, PIECE_HEAD:].reshape(-1, *shape).transpose(1, 2, 0, 3)
        last = times_of(ends, END_HEAD + TIME).reshape(self._shape)
        heads = times_of(pieces, slice(PIECE_HEAD)).copy()
        return Solution(heads, self._flow.wrapped(rows.copy()), problem.start, last.copy())


def _by_system(log: NDArray[Any]) -> NDArray[Any]:
    return log[np.argsort(times_of(log, 0), kind="stable")]
