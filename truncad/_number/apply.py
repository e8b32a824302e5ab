"""Apply a row of the rule table to Numbers, recorded values or plain ones."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import cache, partial
from types import ModuleType
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra, multi_index
from .._algebra.marked import MarkedAlgebra
from .._rules import PREDICATES, RULES, Rule, Term
from .._settings import USES_KERNELS
from .bare import BareNumber
from .hints import Shape
from .operands import Aligned, align, common_shape, operand, value_of, with_axes, wrap_if
from .scalars import FLOAT, Kind, complex_part, is_complex, kind_of, unify

if USES_KERNELS:
    from .._backends.kernels import eager
    from . import promises

REALS = GradedAlgebra.truncated(0)
COMPLEX = np.dtype(np.complex128)
# While this is set, it turns a Number from outside into recorded arguments, or returns it as it is.
ADOPTING: ContextVar[Callable[[Any], Any] | None] = ContextVar("adopting", default=None)


def apply(rule: Rule, *given: object) -> Any:
    """Return a Number if an operand is or holds one, else what NumPy would."""
    for x in given:
        if hasattr(x, "_intercept"):  # a short cut, a graph or a recording
            result = x._intercept(rule, given)
            if result is not NotImplemented:
                return result
    if USES_KERNELS and any(map(promises.is_large, given)):
        given = tuple(map(operand, given))
        if (result := promises.applied(rule, given)) is not None:
            return result
    space, arrays = _aligned_if_complex(given) or align(given)
    algebra = REALS if space is None else space.algebra
    return wrap_if(space, evaluate(rule, algebra, arrays))


def _aligned_if_complex(given: Sequence[Any]) -> "Aligned | None":
    """The short way for complex128 Numbers of one space, and Python's numbers beside them."""
    space, arrays = None, []
    for x in given:
        if type(x) in (float, complex, int):
            arrays.append(x)
        elif isinstance(x, BareNumber) and (space is None or x._space is space):
            space, rows = x._space, x._stored
            if rows.dtype is not COMPLEX or not rows.flags.aligned:
                return None
            arrays.append(rows)
        else:
            return None
    if space is None:
        return None
    aligned = [x if type(x) is np.ndarray else np.array([x], COMPLEX) for x in arrays]
    space.foresee(aligned)
    return space, aligned


def evaluate(rule: Rule, algebra: GradedAlgebra, arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Run a rule on rows of one dtype, on the kernels if they take that dtype."""
    if type(algebra) is MarkedAlgebra:
        return _with_marks(rule, algebra.plain, arrays)
    shapes = [array.shape[1:] for array in arrays]
    exponent = _known_exponent(arrays[1]) if rule.name == "power" else None
    if USES_KERNELS and arrays[0].dtype == FLOAT:
        return eager.evaluate(rule, algebra, arrays, common_shape(shapes), exponent)
    if rule.name in ("real", "imag") and is_complex(arrays[0]):
        return complex_part(arrays[0], rule.name).copy()
    if rule.real_only and any(map(is_complex, arrays)):
        if rule.name != "absolute":
            raise TypeError(
                f"{rule.name} takes no complex Numbers; apply it to .real, .imag or abs()"
            )
        parts = unify([complex_part(arrays[0], part) for part in ("real", "imag")])
        return evaluate(RULES["hypot"], algebra, parts)
    shape = common_shape(shapes)  # as in NumPy, a wrong type is named before a wrong shape
    if USES_KERNELS and arrays[0].dtype.kind == "c":
        by_reference = partial(_by_reference, rule, algebra, exponent)
        rows = _complex_rules().evaluate(rule, algebra, arrays, shape, exponent, by_reference)
        return cast("NDArray[Any]", rows)
    return _by_reference(rule, algebra, exponent, arrays, shape)


@cache
def _complex_rules() -> ModuleType:
    """Programs of floats need not wait for its import."""
    from .._backends import complex_rules

    return complex_rules


def _by_reference(
    rule: Rule, algebra: GradedAlgebra, exponent: Any, arrays: Sequence[NDArray[Any]], shape: Shape
) -> NDArray[Any]:
    from .._reference import evaluate as reference

    def with_exponent(base: Term) -> Term:
        return rule.lift(base, base.like(exponent))

    lift, operands = (rule.lift, arrays) if exponent is None else (with_exponent, arrays[:1])
    if max(map(kind_of, arrays)) < Kind.RECORDED:
        return unify([reference.evaluate(lift, algebra, operands, shape)])[0]
    result = reference.evaluate(lift, algebra, operands, shape)
    # A rule may set a removable singularity's value by hand, which has the wrong derivatives.
    values = [np.broadcast_to(array[0, ...], shape) for array in arrays]
    for index in np.ndindex(shape):
        result[(0, *index)] = apply(rule, *(value[index] for value in values))
    return result


def _with_marks(rule: Rule, algebra: GradedAlgebra, arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """The rows past the algebra's are NaN where an element depends on that row's variable."""
    result = evaluate(rule, algebra, [x[: algebra.dimension] for x in arrays])
    present = np.zeros((multi_index.variable_count(algebra), *result.shape[1:]), bool)
    for x in arrays:
        if len(x) > 1:
            present |= with_axes(x[algebra.dimension :] != 0, result.ndim - 1)
    result[~multi_index.rows_within(algebra, present)] = 0
    return np.concatenate([result, np.where(present, np.nan, 0)])


def _known_exponent(array: NDArray[Any]) -> Any:
    """A scalar only: what one point of an array gets must not depend on the array's length."""
    if array.shape != (1,):
        return None
    exponent = array.item()
    if isinstance(exponent, complex):
        return None if exponent.imag else exponent.real
    return exponent if kind_of(array) < Kind.PRECISE or isinstance(exponent, (int, float)) else None


def test(name: str, *given: object) -> Any:
    """Answer one of the `PREDICATES` from the values."""
    values = [value_of(x) for x in given]
    if all(value.dtype.kind != "O" for value in values):
        return getattr(np, name)(*values)
    if adopt := ADOPTING.get():  # when a comparison changes depends on more than the values
        given = tuple(adopt(operand(x)) for x in given)
        values = [value_of(x) for x in given]
    for x in map(operand, given):
        if isinstance(x, BareNumber) and x._space.number_type:  # its masks are arrays like itself
            return apply(PREDICATES[name], *(wrap_if(x._space, value[None]) for value in values))
    result = apply(PREDICATES[name], *(value[()] for value in values))
    is_recorded = kind_of(operand(result)) == Kind.RECORDED
    return result if is_recorded else np.asarray(result, bool)[()]


def where(condition: object, chosen: object, otherwise: object) -> Any:
    return apply(RULES["where"], test("not_equal", condition, 0), chosen, otherwise)
