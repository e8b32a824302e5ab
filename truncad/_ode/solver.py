"""`ODE` and `solve_ivp`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .. import _storage
from .._compile.request import BACKENDS
from .._drivers.interop import is_foreign
from .._limits import whole_number
from .._number import Number
from .._number.operands import value_of
from .._number.scalars import FLOAT, is_complex
from . import options
from .flow import Flow, nilpotent_part
from .kept import Kept
from .problem import END_HEAD, Problem
from .pulses import ODD_SHARE
from .recording import Function, floats_in
from .report import Report
from .result import OdeResult
from .scalar_choice import FLOATS, setting_for

if TYPE_CHECKING:
    from .._number.hints import Operand

Backend = Literal["auto", "kernels", "native"]
Events = Function | Sequence[Function] | None
NO_TIMES, NO_ARGUMENTS = np.empty(0), frozenset[int]()
COLUMN = (
    "The last axis of y0 holds the equations, so a column is many systems of one equation each; "
    "if it is the start of one system, pass np.ravel(y0)"
)


class ODE:
    """The system ``y′ = fun(t, y, *args)``, which keeps its recording and its code between solves.

    Parameters
    ----------
    fun : callable
        The right-hand side, as for `solve_ivp`.
    threads : int, optional
        The most threads for an ensemble. By default, one for each core.
    backend : {"auto", "kernels", "native"}, default "auto"
        As for `compile`. All give the same bits. Numbers always run on the kernels.

    Notes
    -----
    What ``fun`` and the events capture is frozen when they are recorded, so pass what changes
    in ``args``. They are recorded again for each new number of equations, list of events, or
    value of an argument that is no float or small array of floats.

    A pickle holds ``fun``, which must therefore be one that pickle can store.

    Examples
    --------
    >>> pendulum = ta.ODE(lambda t, y: [y[1], -np.sin(y[0])])
    >>> r = pendulum.solve((0, 10), [[0.1, 0.0], [1.0, 0.0], [3.0, 0.0]], t_eval=[5, 10])
    >>> r.y.shape
    (3, 2, 2)
    >>> r.y[:, 0, -1].round(4)
    array([-0.0843, -0.9989, -2.6507])
    """

    def __init__(
        self, fun: Function, threads: int | None = None, backend: Backend = "auto"
    ) -> None:
        if not callable(fun):
            raise TypeError(f"fun must be a function of t and y, not {type(fun).__name__}")
        if not isinstance(backend, str) or backend not in BACKENDS:
            raise ValueError(f"backend must be one of {', '.join(BACKENDS)}, not {backend!r}")
        self._fun, self._backend = fun, backend
        self._threads = None if threads is None else whole_number(threads, "threads", 1)
        self._kept = Kept(fun)

    def solve(
        self,
        t_span: Iterable[Operand],
        y0: Operand,
        *,
        t_eval: Operand | None = None,
        dense_output: bool = False,
        events: Events = None,
        args: Iterable[Any] | None = None,
        rtol: Operand | None = None,
        atol: Operand | None = None,
        first_step: float | None = None,
        max_step: float = math.inf,
        max_steps: int | None = None,
    ) -> OdeResult:
        """Integrate from one start, or from many.

        Parameters
        ----------
        t_span, y0, t_eval, dense_output, events, args, rtol, atol, first_step, max_step, max_steps
            As for `solve_ivp`.

        Returns
        -------
        OdeResult
            The solution, and how the solve ended.

        Examples
        --------
        >>> decay = ta.ODE(lambda t, y, k: -k * y)
        >>> print(decay.solve((0, 1), [1.0], args=(2.0,), t_eval=[1]).y)
        [[0.13533528]]
        """
        limits = options.Limits(rtol, atol, first_step, max_step, max_steps)
        span, args = options.checked_span(t_span), options.checked_args(args)
        watched = () if events is None else options.checked_events(events)
        t_eval = None if t_eval is None else options.checked_times(t_eval, *span)
        if type(y0) is not np.ndarray and is_foreign(y0):
            from .lazy import solved_lazily

            solve = partial(
                self.solve, span, t_eval=t_eval, events=events, args=args, **limits._asdict()
            )
            counts = options.with_events(np.zeros((len(watched), 3)), watched)[:, 2].tolist()
            return solved_lazily(solve, y0, dense_output, counts)
        start = options.checked_start(y0)
        shape, equations = start.shape[:-1], start.shape[-1]
        try:
            recorded, family = self._kept.recording(equations, watched, args)
        except (IndexError, ValueError) as error:
            if shape and equations == 1 and error.args == (str(error),):
                error.args = (f"{error}. {COLUMN}",)
            raise
        parameters = [*(floats_in(args) if recorded.takes_floats else ()), *recorded.captured]
        times = NO_TIMES if t_eval is None else t_eval
        setting, complex_arguments = FLOATS, NO_ARGUMENTS
        if recorded.captured or family.odd_constants or not _are_floats(start, times, *span):
            setting = setting_for([start, times, *span, *parameters, *family.odd_constants])
            start, times, t0, t1, *parameters = map(
                setting.converted, [start, times, *span, *parameters]
            )
            span = t0, t1
            if setting.field.is_complex:
                start = start + 0j
                flags = [False, *[True] * equations, *(is_complex(value_of(x)) for x in parameters)]
                complex_arguments = frozenset(np.flatnonzero(flags).tolist())
        system = family.system(parameters, complex_arguments)
        flow = Flow(system, parameters, setting.space, setting.field)
        if setting is FLOATS:
            ends, rows, values = span, np.array(parameters), np.ascontiguousarray(times)
        else:
            ends, values = (value_of(t0)[()], value_of(t1)[()]), value_of(times).copy()
            rows = np.concatenate([*map(setting.rows, parameters), NO_TIMES])
        control = options.control_of(equations, setting.real, setting.epsilon, limits)
        if system.has_flat_power and (longest := ODD_SHARE * abs(ends[1] - ends[0])):
            control = control._replace(first_step=min(longest, control.first_step))
        problem = Problem(
            system,
            control,
            setting.algebra,
            ends[0],
            ends[1],
            np.ascontiguousarray(flow.flat(start.reshape(-1, equations))),
            rows,
            tuple([isinstance(x, Number) for x in parameters]),
            values,
            options.with_events(system.table, watched) if watched else system.table,
            keeps_points=t_eval is None and not shape,
            keeps_pieces=bool(dense_output),
            jump=flow.jump if setting.algebra.top else None,
        )
        run = partial(setting.course, flow=flow, backend=self._backend, threads=self._threads)
        if isinstance(span[0], Number):  # it takes no step to find the modes at the start
            still = run(problem._replace(control=control._replace(max_steps=0)))
            moved = flow.started(still.ends[:, END_HEAD:], nilpotent_part(span[0]))
            problem = problem._replace(starts=flow.flat(moved))
        report = Report(problem, run(problem), flow, shape)
        times = None if t_eval is None else times.copy()
        return report.result(span, start, times, None if events is None else len(watched))

    def __repr__(self) -> str:
        return f"<truncad ODE of {getattr(self._fun, '__name__', self._fun)}>"

    def __reduce__(self) -> _storage.Reduction:
        return _storage.reduction("ode", self._fun, self._threads, self._backend)


def _are_floats(start: Any, times: Any, t0: Any, t1: Any) -> bool:
    return (
        start.dtype is FLOAT
        and times.dtype is FLOAT
        and isinstance(t0, (int, float))
        and isinstance(t1, (int, float))
    )


def solve_ivp(
    fun: Function,
    t_span: Iterable[Operand],
    y0: Operand,
    method: str | type = "Taylor",
    t_eval: Operand | None = None,
    dense_output: bool = False,
    events: Events = None,
    vectorized: bool = False,
    args: Iterable[Any] | None = None,
    *,
    rtol: Operand | None = None,
    atol: Operand | None = None,
    first_step: float | None = None,
    max_step: float = math.inf,
    max_steps: int | None = None,
    **unused: Any,
) -> OdeResult:
    """Solve ``y′ = fun(t, y, *args)`` by an adaptive Taylor method, with SciPy's arguments.

    Parameters
    ----------
    fun : callable
        Returns the slopes of one system. It is recorded, as `compile` records a function with a
        signature, and may have kinks and branches.
    t_span : pair of float or Number
        The start and the end, which may be the earlier or infinite.
    y0 : array_like or Number
        The start, with the equations on the last axis. Any axes before it hold independent
        systems. Complex and mpmath numbers are kept, and a Dask array gives a lazy result.
    method : str, default "Taylor"
        SciPy's names are accepted, and change nothing.
    t_eval : array_like or Number, optional
        The times to report, sorted and within the span.
    dense_output : bool, default False
        Whether to keep each step's series, as the function ``sol`` of the result.
    events : callable or list of callables, optional
        Functions with the arguments of ``fun``, whose changes of sign are reported. The attribute
        ``terminal``, a boolean or a count, ends the solve, and ``direction`` picks the rises if
        positive and the falls if negative.
    vectorized : bool, default False
        Whether ``fun`` wants y as a column.
    args : tuple, optional
        Further arguments of ``fun`` and the events. All systems share them.
    rtol, atol : float or array_like, optional
        The error of a step is kept within ``atol + rtol * abs(y)``. By default both are the
        precision of the scalars, and ``rtol`` is never less.
    first_step, max_step : float, optional
        Bounds on the length of the first step, and of all.
    max_steps : int, optional
        The most steps for each system. Without it, only a stiff or rough system is cut short.
    **unused
        The options of SciPy's implicit methods, such as ``jac``, are accepted.

    Returns
    -------
    OdeResult
        With SciPy's fields. If the start, a time or anything that ``fun`` uses is a Number, so is
        ``y``. After a failure ``success`` is False, and the rest holds the solution so far.

    See Also
    --------
    ODE : Keeps the recording between solves.

    Examples
    --------
    >>> def pendulum(t, y):
    ...     return [y[1], -np.sin(y[0])]
    >>> def lowest(t, y):
    ...     return y[0]
    >>> ta.solve_ivp(pendulum, (0, 6), [1.0, 0.0], events=lowest).t_events
    [array([1.67499392, 5.02498175])]

    The state transition matrix:

    >>> ta.jacobian(lambda y0: ta.solve_ivp(pendulum, (0, 1), y0).y[:, -1], [1.0, 0.0]).round(3)
    array([[ 0.718,  0.897],
           [-0.578,  0.671]])
    """
    options.check_method(method, unused)
    return ODE(partial(_on_column, fun) if vectorized and callable(fun) else fun).solve(
        t_span,
        y0,
        t_eval=t_eval,
        dense_output=dense_output,
        events=events,
        args=args,
        rtol=rtol,
        atol=atol,
        first_step=first_step,
        max_step=max_step,
        max_steps=max_steps,
    )


def _on_column(fun: Callable[..., Any], t: Any, y: Any, *args: Any) -> Any:
    return fun(t, y[:, None], *args)
