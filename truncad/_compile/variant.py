"""One recording of f, and how to run it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._drivers.multivariate import partial_rows
from .._drivers.univariate import derivatives
from .._number import Number
from .._number.containers import Family, check_convertible, family_of
from .._number.operands import stack
from .._number.scalars import Kind, kind_of, unify
from .._program.failure import Failed, NoRealForm
from .._program.schedule import Schedule
from .._program.symbols import TooLong
from .._settings import USES_KERNELS
from .calls import Form
from .evaluation import evaluated
from .paths import PastTheLimit
from .request import Request
from .signature import Shape
from .tracing import NeedsChecks, Trace

if USES_KERNELS:
    from .executable import Executable, scheduled
if TYPE_CHECKING:
    from .complex_executable import ComplexExecutable

# From a point whose path is missing, so many are searched for others.
SEARCHED = 20_000


class Variant:
    """What `Elementwise` and `Model` share: the ways to compute all the algebra's rows."""

    def __init__(self, trace: Trace, form: Form, request: Request) -> None:
        self.trace, self.form, self.request = trace, form, request
        self.formula, self.outline, self.cautions = trace
        self.variables = request.variables(form.shapes)
        self.captured = self.formula.captured_arrays
        # By which of the inputs are complex.
        self.complex_executables: dict[tuple[bool, ...], ComplexExecutable | None] = {}

    @cached_property
    def executable(self) -> Executable | None:
        """Made at first use after unpickling, when every primitive is whole again."""
        if USES_KERNELS and self.variables.is_real and self.kind_of_constants <= Kind.REAL:
            with suppress(NeedsChecks):  # of a primitive's derivative; the drivers make them
                schedule = scheduled(self.formula, self.variables, self.request.backend)
                return Executable(self._narrowed(schedule), self.variables, self.request.backend)
        return None

    @cached_property
    def kind_of_constants(self) -> Kind:
        kinds = {kind_of(np.asarray(x)) for x in self.formula.constants if type(x) is not float}
        return max(kinds, default=Kind.REAL)

    def complex_executable(self, inputs: Sequence[NDArray[Any]]) -> ComplexExecutable | None:
        """Made at first use. None unless something is complex, and the backends take it all."""
        if any(x.dtype.kind == "O" for x in inputs):
            return None
        kinds = tuple(x.dtype.kind == "c" for x in inputs)
        if kinds not in self.complex_executables:
            kind, made = max(self.kind_of_constants, *map(kind_of, inputs)), None
            if USES_KERNELS and self.variables.is_real and kind == Kind.COMPLEX:
                from .complex_executable import ComplexExecutable

                with suppress(NoRealForm, TooLong):
                    backend = self.request.backend
                    made = ComplexExecutable(self.formula, self.variables, kinds, backend)
            self.complex_executables.setdefault(kinds, made)
        return self.complex_executables[kinds]

    @property
    def for_floats(self) -> Executable | ComplexExecutable | None:
        floats = [np.empty(0)] * self.formula.arity
        return self.executable or self.complex_executable([*floats, *self.captured])

    def failure(
        self,
        failed: Failed,
        shape: Shape,
        arguments: Sequence[NDArray[Any]],
        cores: Sequence[Shape],
    ) -> Exception:
        index: Any = tuple(map(int, np.unravel_index(failed.point, shape)))
        values = (np.broadcast_to(x, shape + core)[index] for x, core in zip(arguments, cores))
        shown = ", ".join(
            np.array2string(np.asarray(x), separator=", ", threshold=20) for x in values
        )
        point = f"point {index[0] if len(index) == 1 else index}" if index else "the point"
        place = f"(at {point}, where the arguments are {' '.join(shown.split())})"
        error = self.formula.failures[failed.status - 1].at(place)
        if isinstance(error, PastTheLimit):
            after = slice(failed.point, failed.point + SEARCHED)
            error.points = [
                unify([np.broadcast_to(x, shape + core)[(..., *at)].flat[after]])[0]
                for x, core in zip(arguments, cores)
                for at in np.ndindex(core)
            ]
        return error

    def replayed(self, inputs: Sequence[Any], shape: Shape) -> Any:
        """Run the formula on Numbers. ``inputs`` are the arguments, then the captured arrays."""
        formula, (algebra, positions, scheme) = self.formula, self.variables
        arguments, captured = list(inputs[: formula.arity]), inputs[formula.arity :]

        def f(*variables: Any) -> Any:
            for position, variable in zip(positions, variables):
                arguments[position] = variable
            # Stacking with a variable gives each result the shape and the scalars of the batch.
            results = stack([*evaluated(formula, arguments, captured), variables[0]])[:-1]
            return results.reshape(formula.structure + shape)

        point = [np.broadcast_to(arguments[position], shape) for position in positions]
        if scheme is None:
            return partial_rows(f, algebra, len(point), *point)
        return derivatives(f, point[0], scheme.order, seed=scheme)

    def _replayed_slab(self, inputs: list[NDArray[Any]]) -> Any:
        return self.replayed(inputs, inputs[0].shape)

    def _narrowed(self, schedule: Schedule) -> Schedule:
        """With only the outputs that the result needs."""
        return schedule


def are_real(arrays: Sequence[NDArray[Any]]) -> bool:
    return max(map(kind_of, arrays)) in (Kind.INTEGER, Kind.REAL)


def is_nested(inputs: Sequence[Any], out: object) -> bool:
    """Whether the call is inside a driver or a recording."""
    nested = any(isinstance(x, Number) or kind_of(x) == Kind.RECORDED for x in inputs)
    if nested and out is not None:
        raise TypeError("an ndarray as out= would drop the outer derivatives; leave it out")
    return nested


def check_out(out: object, shape: Shape, order_of_axes: str) -> None:
    check_convertible(out)
    if not isinstance(out, np.ndarray) or family_of(out) is Family.OVERRIDING:
        raise TypeError(f"out must be an ndarray of shape {shape}, not {type(out).__name__}")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, {order_of_axes}, not {out.shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writeable array")


def check_dtype(out: NDArray[Any], dtype: np.dtype[Any]) -> None:
    if not np.can_cast(dtype, out.dtype):
        raise TypeError(f"out must have dtype {dtype} for these arguments, not {out.dtype}")
