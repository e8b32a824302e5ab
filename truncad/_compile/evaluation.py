"""Run a formula on Numbers, arrays or recorded values, one operation at a time."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .._drivers.univariate import taylor
from .._number import Number, recorded
from .._number.access import algebra_of
from .._number.apply import apply, test
from .._number.operands import common_shape, operand, value_of
from .._number.orders import up_to
from .._number.scalars import FLOAT, Kind, kind_of, unify
from .._program.failure import Failed
from .._reference.elimination import eliminated
from .._reference.search import searched
from .._rules import CHAIN, PREDICATES
from .._settings import USES_KERNELS
from .flow import Arm, interpreted
from .formula import OPERATIONS, Entry, Formula, Residual
from .request import Variables
from .tracer import RecordedField, Tracer, recorded_root
from .tracing import NeedsChecks

if USES_KERNELS:
    from .executable import Executable, scheduled

Equations = Callable[[list[Any]], list[Any]]


def evaluated(
    formula: Formula, arguments: Sequence[Any], captured: Sequence[Any] | None = None
) -> list[Any]:
    """Return the results, or raise `Failed`. ``captured`` stand in for the captured arrays."""
    arrays = formula.captured_arrays
    with np.errstate(all="ignore"):
        evaluator = partial(Evaluator, arrays, captured or arrays)
        try:
            results = interpreted(formula, arguments, evaluator())
        except (ArithmeticError, ValueError):
            # Exact scalars raise outside a domain, perhaps at a point at which f raises first.
            if formula.status is None:
                raise
            results = interpreted(formula._replace(results=()).pruned(), arguments, evaluator())
            if recorded.holds_recorded(results) or not value_of(results[0]).any():
                raise
    if formula.status is not None:
        status = value_of(results.pop())
        if kind_of(status) == Kind.RECORDED:  # the outer recording gets the failures as paths
            for code, each in itertools.product(range(len(formula.failures)), status.flat):
                if each == code + 1:
                    raise formula.failures[code].at("")
        elif status.any():
            shape = common_shape([np.shape(x) for x in (*arguments, *(captured or arrays))])
            codes = np.broadcast_to(status, shape).ravel()
            point = int(np.argmax(codes != 0))
            raise Failed(point, int(codes[point].real))
    return results


class Evaluator:
    def __init__(self, arrays: Sequence[NDArray[Any]] = (), stand_ins: Sequence[Any] = ()) -> None:
        self._arrays = dict(zip(map(id, arrays), stand_ins))
        self._active: list[Any] = [np.True_]  # the points that take each open arm

    def enter(self, condition: Any, arm: Arm) -> Callable[[], None] | None:
        if kind_of(value_of(condition)) == Kind.RECORDED:
            return lambda: None
        active = self._active[-1] & np.asarray((value_of(condition) != 0) == arm.truth)
        if not active.any():
            return None
        self._active.append(active)
        return self._leave

    def step(self, entry: Entry, operands: list[Any]) -> Any:
        if entry.op == "constant":
            return self._arrays.get(id(entry.payload), entry.payload)
        if entry.op == "unknown":
            return operands[0][entry.payload]
        if entry.op == "up_to":
            return up_to(*operands)
        if len(self._active) > 1 and (entry.op == "primitive" or any(map(_is_exact, operands))):
            operands = [self._borrowed(x) for x in operands]
        if entry.op == "primitive":
            return entry.payload(*operands)
        if entry.op == "root":
            return root_of(entry.payload, operands)
        if entry.op in PREDICATES:
            return test(entry.op, *operands)
        if entry.op in ("where", "branch") and not recorded.holds_recorded(operands[0]):
            # Floats, in the mask or from integers, would spoil fractions.
            operands[0] = value_of(operands[0]) != 0
            if all(map(_is_whole, operands)):
                return np.where(*operands)[()]
        return apply(OPERATIONS[entry.op], *operands)

    def _leave(self) -> None:
        self._active.pop()

    def _borrowed(self, x: Any) -> Any:
        """Exact scalars and users' functions may raise, so they see only the active points."""
        if not np.ndim(x) or self._active[-1].all():
            return x
        x, active = np.broadcast_arrays(x, self._active[-1])
        places = np.where(active, np.arange(active.size).reshape(active.shape), active.argmax())
        return x.ravel()[places]


def _is_whole(x: object) -> bool:
    return not isinstance(x, Number) and operand(x).dtype.kind in "biu"


def _is_exact(x: Any) -> bool:
    return bool(value_of(x).dtype.kind == "O")


def root_of(residual: Residual, operands: Sequence[Any]) -> list[Any]:
    """The unknowns with the derivatives of the parameters, then the inverse Jacobian's values."""
    size, values = residual.size, [value_of(x) for x in operands]
    parameters, own = operands[residual.first_parameter :], values[residual.first_parameter :]
    has_slopes = any(isinstance(x, Number) and algebra_of(x).top for x in parameters)

    def at(given: Sequence[Any]) -> Equations:
        return lambda y: evaluated(residual.formula, [*y, *given])

    if max(map(kind_of, values)) == Kind.RECORDED:
        if not any(isinstance(x, Tracer) for array in values for x in array.flat):
            raise TypeError("limit cannot follow a root; find its series with ta.revert")
        found = recorded_root(residual, values)
        if any(isinstance(operand(x), recorded.Recorded) for x in operands):
            found = [recorded.of(operand(x)) for x in found]
        if has_slopes:  # the outer recording needs the inverse's derivatives too
            found[size:] = _recorded_inverse(at([x[()] for x in own]), found[:size])
    else:
        values = unify(values)
        if USES_KERNELS and values[0].dtype == FLOAT and (solver := _solver(residual)):  # type: ignore[arg-type]
            shape = common_shape([x.shape for x in values])
            rows = np.empty((residual.result_count, *shape))
            solver.choice.run([x[None] for x in values], shape, rows, None)
            found = list(rows)
        else:
            values = list(np.broadcast_arrays(*values))
            equations = at(values[residual.first_parameter :])
            bracket = values[size : residual.first_parameter]
            found = searched(lambda y: linearised(equations, y), values[:size], bracket)
    if any(isinstance(x, Number) and not isinstance(x, recorded.Recorded) for x in parameters):
        found[:size] = with_derivatives(at(parameters), found[:size], found[size:])
    return found


@lru_cache(maxsize=32)
def _solver(residual: Residual) -> Executable | None:
    if any(kind_of(np.asarray(x)) > Kind.REAL for x in residual.formula.constants):
        return None
    arity, count = residual.formula.arity + 2 * residual.is_bracketed, residual.result_count
    entries = (
        *(Entry("argument", (), i) for i in range(arity)),
        Entry("root", tuple(range(arity)), residual),
        *(Entry("unknown", (arity,), i) for i in range(count)),
    )
    formula = Formula(arity, entries, tuple(range(arity + 1, arity + 1 + count)), (count,))
    variables = Variables(GradedAlgebra.truncated(0), ())
    try:
        return Executable(scheduled(formula, variables, "auto"), variables, "auto")
    except NeedsChecks:
        return None


def linearised(equations: Equations, y: list[Any]) -> tuple[list[Any], list[list[Any]]]:
    """The values of the equations and their Jacobian, with one pass for each unknown."""

    def along(j: int) -> Any:
        def moved(t: Number) -> Any:
            return np.stack(np.broadcast_arrays(*equations([*y[:j], t, *y[j + 1 :]]), t))

        return value_of(taylor(moved, y[j], 1))

    columns = [along(j) for j in range(len(y))]
    return list(columns[0][0, :-1]), [[each[1, i] for each in columns] for i in range(len(y))]


def _recorded_inverse(equations: Equations, y: list[Any]) -> list[Any]:
    field = RecordedField()
    identity = [[field.constant(i == j) for j in range(len(y))] for i in range(len(y))]
    return [x for row in eliminated(field, linearised(equations, y)[1], identity)[0] for x in row]


def with_derivatives(equations: Equations, y: list[Any], inverse: Sequence[Any]) -> list[Any]:
    """With its lower degrees right, the residual's next is the Jacobian times the root's error."""
    for degree in itertools.count(1):
        excess = {j: x for j, x in enumerate(map(operand, equations(y))) if isinstance(x, Number)}
        top = max((algebra_of(x).top for x in excess.values()), default=0)
        if degree <= top:
            parts = {j: x.component(degree) for j, x in excess.items()}
            # As a product, but an inverse that is NaN leaves the value alone.
            y = [
                reduce(
                    np.subtract,
                    (apply(CHAIN, x, inverse[i * len(y) + j], 0) for j, x in parts.items()),
                    start,
                )
                for i, start in enumerate(y)
            ]
        elif excess:  # of order 0, in which the root is a Number all the same
            y = [reduce(lambda own, x: apply(CHAIN, x, 0, own), excess.values(), at) for at in y]
        if degree >= top:
            break
    return y
