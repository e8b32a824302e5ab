"""Record a right-hand side and its events as one formula of t, y and the parameters."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile.formula import Formula
from .._compile.ledger import key_of
from .._compile.recording import Recording
from .._compile.tracer import Tracer
from .._compile.tracing import entries_in
from .._drivers.perturbation import explain
from .._number import Number, recorded
from .._number.access import rows_of, space_of
from .._number.frames import package_running
from .._number.numpy_hooks import plain_class

# A longer array of floats is more likely a table than parameters, and is frozen.
MAX_PARAMETERS = 64
FROZEN = type(None), str, int, float, complex, np.number
Function = Callable[..., Any]


class Recorded(NamedTuple):
    """The formula's results are the slopes, then the events' values."""

    formula: Formula
    equations: int
    takes_floats: bool  # whether the floats among the args are its first parameters
    captured: tuple[Number, ...]  # its other parameters


def is_parameter(x: object) -> bool:
    if type(x) is np.ndarray:
        return x.dtype.kind == "f" and x.size <= MAX_PARAMETERS
    return isinstance(x, float)


def floats_in(args: Sequence[Any]) -> list[float]:
    found: list[float] = []
    for x in filter(is_parameter, args):
        found += [x] if isinstance(x, float) else x[_is_open(x)].astype(float).tolist()
    return found


def form_of(args: Sequence[Any], takes_floats: bool) -> Hashable | None:
    """Equal for args that one recording serves. None if that cannot be told."""
    keys: list[Hashable] = []
    for x in args:
        if takes_floats and is_parameter(x):
            keys.append(float if isinstance(x, float) else (x.shape, _is_open(x).tobytes()))
        elif isinstance(x, FROZEN) or (type(x) is np.ndarray and x.dtype.kind in "biufc"):
            keys.append(key_of(x))
        else:
            return None
    return tuple(keys)


def _is_open(x: NDArray[Any]) -> NDArray[np.bool_]:
    """The zeros of a matrix are its structure, and products with them are left out."""
    return x != 0 if x.ndim > 1 else np.ones(x.shape, bool)


def record(
    fun: Function, events: Sequence[Function], equations: int, args: Sequence[Any]
) -> Recorded:
    """A float may be used as no recorded value can, as in math.sqrt(k). Then it is frozen."""
    if any(map(is_parameter, args)):
        try:
            return _System(fun, events, equations, args, takes_floats=True).finished()
        except Exception:
            pass
    return _System(fun, events, equations, args, takes_floats=False).finished()


class _Argument(recorded.Recorded):
    """A parameter. To `isinstance` it is the float or the ndarray that was given.

    If `fun` goes on to do what only those can, `record` freezes them.
    """

    __slots__ = ()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` falls back on this. The packages that handle Numbers must see one."""
        frame = sys._getframe(1)
        if package_running(frame) == "abc" and frame.f_back:  # as for numbers.Real
            frame = frame.f_back
        is_inner = package_running(frame) in ("truncad", "numpy", "scipy")
        return type(self) if is_inner and frame.f_code.co_name != "isscalar" else plain_class(self)


class _System(Recording):
    """Numbers from outside, among the args or captured, become parameters as they are met."""

    def __init__(
        self,
        fun: Function,
        events: Sequence[Function],
        equations: int,
        args: Sequence[Any],
        takes_floats: bool,
    ) -> None:
        super().__init__(has_points=False)
        self._fun, self._events, self._equations = fun, events, equations
        self._args, self._takes_floats = args, takes_floats
        self._first_captured = 1 + equations + takes_floats * len(floats_in(args))
        self._captured: list[Number] = []
        self._positions: dict[Hashable, int] = {}
        # The Numbers of a driver that the right-hand side calls are its own business.
        self._opening = recorded.SPACE.opened().tag

    def finished(self) -> Recorded:
        token = recorded.ADOPTING.set(self._adopted)
        try:
            formula = self.complete_formula(0, self._run)
        finally:
            recorded.ADOPTING.reset(token)
        if self.doubt and self.doubt.is_grave:
            raise TypeError(f"the right-hand side cannot be recorded, since {self.doubt.event}")
        formula = formula._replace(arity=self._first_captured + len(self._captured)).pruned()
        return Recorded(formula, self._equations, self._takes_floats, tuple(self._captured))

    def takes(self, x: Any) -> bool:
        return self._is_outer(x) and not np.ndim(x)

    def take(self, x: Any) -> int:
        rows = rows_of(x)
        key = space_of(x), tuple(rows.tolist()) if rows.dtype == object else rows.tobytes()
        if key not in self._positions:
            self._positions[key] = self._first_captured + len(self._captured)
            self._captured.append(x.copy())
        return self.ledger.index("argument", (), self._positions[key])

    def _is_outer(self, x: object) -> bool:
        if not isinstance(x, Number) or isinstance(x, recorded.Recorded):
            return False
        return space_of(x).levels[-1].tag < self._opening and not recorded.holds_recorded(x)

    def _adopted(self, x: Number) -> Number:
        if not self._is_outer(x):
            return x
        # An entry with no derivatives, such as a zero of a matrix, is a constant.
        elements = (
            Tracer(self, self.take(each)) if rows_of(each)[1:].any() else each.value
            for each in x.ravel()
        )
        return recorded.of(np.fromiter(elements, object, x.size).reshape(x.shape))

    def _arguments(self, first: int, count: int) -> NDArray[np.object_]:
        indices = (self.ledger.index("argument", (), first + i) for i in range(count))
        return np.fromiter((Tracer(self, i) for i in indices), object, count)

    def _called(self, f: Function) -> NDArray[np.intp]:
        first, args = 1 + self._equations, []
        for x in self._args:
            if self._takes_floats and is_parameter(x):
                elements, is_open = np.array(x, object), _is_open(np.asarray(x))
                elements[is_open] = self._arguments(first, int(is_open.sum()))
                x, first = recorded.of_class(_Argument, elements), first + int(is_open.sum())
            args.append(recorded.adopted(x) if isinstance(x, Number) else x)
        t = recorded.of(self._arguments(0, 1).reshape(()))
        try:
            result = f(t, recorded.of(self._arguments(1, self._equations)), *args)
        except Exception as error:
            explain(error)
            raise
        return self._entries(result)

    def _entries(self, result: Any) -> NDArray[np.intp]:
        if type(result) is np.ndarray and result.dtype == object:
            result = result.tolist()
        if isinstance(result, (list, tuple)) and result:
            return np.concatenate([self._entries(item) for item in result])
        return entries_in(recorded.adopted(result), self).ravel()

    def _run(self) -> list[int]:
        slopes = self._called(self._fun)
        if len(slopes) not in (1, self._equations):
            raise ValueError(
                f"fun returns {len(slopes)} numbers and y0 has {self._equations} on its last "
                "axis; return one slope for each"
            )
        results: list[int] = np.broadcast_to(slopes, self._equations).tolist()
        for event in self._events:
            value = self._called(event)
            if len(value) != 1:
                raise ValueError(
                    f"an event must return one number, not {len(value)}; pass a list of events"
                )
            results.append(int(value[0]))
        return results
