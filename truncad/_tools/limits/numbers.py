"""Germs as f meets them: as the scalars of a Number of order 0.

So NumPy's handlers, the rule table and the reference serve them as they serve recorded values,
and a Number of another driver call may have germs for its coefficients.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ..._algebra import GradedAlgebra
from ..._number import Number
from ..._number.access import number_of, rows_of, space_of
from ..._number.apply import REALS, apply
from ..._number.array_like import RecordedScalar
from ..._number.doubts import refusal
from ..._number.operands import common_shape, operand
from ..._number.recorded import StandInArray
from ..._number.space import Space, user_space
from ..._number.stand_in import is_recorded
from ..._reference.field import Field
from ..._reference.recurrences import Reference, Series
from ..._rules import PREDICATES, RULES, VALUE, Rule, Term
from ..._rules.values import VALUES
from . import functions
from .germs import Approach, Germ, Undecidable
from .reading import coefficients
from .rounding import Rows
from .smooth import smooth, smooth_rule

NOT_RECORDABLE = (
    "compile cannot record limit, whose working order depends on the point; "
    "call limit outside, and put its result in a branch"
)
# For each, the signs of the difference at which it holds.
COMPARISONS = {"less": (-1,), "less_equal": (-1, 0), "equal": (0,), "not_equal": (-1, 1)}
# These need no series: the reference takes them apart into the field's own operations.
ARITHMETIC = "add subtract multiply divide negative positive square deg2rad rad2deg".split()  # noqa: SIM905
# Their handlers set a matrix's value apart from its change, which a germ does not allow.
DECOMPOSITIONS = "eig", "eigh", "eigvals", "eigvalsh", "svd", "qr", "pinv", "lstsq", "polyfit"


def _operators(operation: Callable[[Germ, Germ], Germ]) -> tuple[Callable[[Any, Any], Any], ...]:
    """The forward and the reflected form."""

    def forward(x: Nearby, y: Any) -> Any:
        if isinstance(y, (np.ndarray, Number)):
            return NotImplemented
        return Nearby(operation(x.germ, germ_of(y, x._recording)))

    return forward, lambda x, y: Nearby(operation(germ_of(y, x._recording), x.germ))


def _test(name: str) -> Callable[[Any, Any], Any]:
    return lambda x, y: np.bool_(apply(PREDICATES[name], x, y))


class Nearby(RecordedScalar):
    """A germ as a scalar in an array of objects."""

    __slots__ = ("_recording", "germ")
    _recording: Approach
    shape, ndim, _is_mask = (), 0, False

    def __init__(self, germ: Germ) -> None:
        self.germ, self._recording = germ, germ.approach
        germ.approach.has_complex |= germ.rows.dtype.kind != "f" and germ.is_complex

    def _intercept(self, rule: Rule, given: Sequence[Any]) -> Any:
        return _intercepted(self._recording, rule, given, lambda elements: elements[()])

    def through(self, primitive: Callable[[Any], Any]) -> Nearby:
        def function(algebra: GradedAlgebra, arrays: list[Rows]) -> Rows:
            return rows_of(primitive(number_of(user_space(algebra), arrays[0])))

        return Nearby(smooth(function, [self.germ], partly=True) or self.germ.unknown())

    def reference_field(self) -> Field:
        return NearbyField(self._recording)

    def _whole(self) -> None:
        return None

    def _note_objects(self) -> None:
        pass

    def _across_points(self) -> NoReturn:
        raise refusal("limit has no rule for this operation; write it in arithmetic", self)

    def __bool__(self) -> bool:
        return self.germ.is_nan or self.germ.sign() != 0

    def __neg__(self) -> Nearby:
        return Nearby(-self.germ)

    def __abs__(self) -> Any:
        return apply(RULES["absolute"], self)

    def __pow__(self, other: Any) -> Any:
        return apply(RULES["power"], self, other)

    def __repr__(self) -> str:
        return f"<near {coefficients(self.germ, 0, 1)[0][0]}>"

    real = property(lambda x: apply(RULES["real"], x))
    imag = property(lambda x: apply(RULES["imag"], x))
    __add__, __radd__ = _operators(operator.add)
    __sub__, __rsub__ = _operators(operator.sub)
    __mul__, __rmul__ = _operators(operator.mul)
    __truediv__, __rtruediv__ = _operators(functions.divide)
    __lt__, __le__, __gt__, __ge__ = map(_test, ("less", "less_equal", "greater", "greater_equal"))
    __eq__: Any = _test("equal")
    __ne__: Any = _test("not_equal")


def germ_of(x: Any, approach: Approach) -> Germ:
    if isinstance(x, Nearby):
        if x._recording is not approach:
            raise refusal("one call of limit cannot take the point of another; nest derivatives", x)
        return x.germ
    if is_recorded(x):
        raise refusal(NOT_RECORDABLE, x)
    return approach.constant(x.item() if isinstance(x, np.generic) else x)


class NearbyField(Field):
    is_recorded = True  # a germ is a function of ε, so no zero among its coefficients is final

    def __init__(self, approach: Approach) -> None:
        self.approach, self.is_complex = approach, approach.has_complex
        context = getattr(approach.like[0], "context", None)
        self.digits = context.dps + 1 if context else Field.digits

    def constant(self, number: Any) -> Nearby:
        return Nearby(germ_of(number, self.approach))

    def is_known_zero(self, x: Any) -> bool:
        germ = germ_of(x, self.approach)
        return germ.is_constant and germ.value == 0

    def call(self, function: Any, *values: Any) -> Nearby:
        germs = [germ_of(x, self.approach) for x in values]
        if function in COMPARISONS:
            return self.constant(int(_holds(function, *germs)))
        if function == "zeta":
            s, x = map(Nearby, germs)
            scale = apply(RULES["power"], -1, s) / apply(RULES["gamma"], s)
            series = smooth_rule(RULES["polygamma"], [(s - 1).germ, x.germ])
            return Nearby((series or x.germ.unknown()) * scale.germ)
        return Nearby(functions.value(function, *germs))

    def select(self, mask: Any, a: Any, b: Any) -> Any:
        return a if mask else b

    def verdict(self, mask: Any) -> bool:
        return bool(mask)


def _holds(comparison: str, a: Germ, b: Germ) -> bool:
    if a.is_nan or b.is_nan:
        return comparison == "not_equal"
    is_same = a is b or (a.special is not None and a.special == b.special)
    return (0 if is_same else (a - b).sign()) in COMPARISONS[comparison]


def _element(approach: Approach, rule: Rule, *operands: Any) -> Any:
    germs = [germ_of(x, approach) for x in operands]
    if rule is VALUE:
        return coefficients(germs[0], 0, 1)[0][0]
    if rule.name in PREDICATES:
        return bool(_by_reference(rule, germs))
    if rule.real_only and rule.name != "absolute" and any(x.is_complex for x in germs):
        raise TypeError(f"{rule.name} takes no complex Numbers; apply it to .real, .imag or abs()")
    try:
        if rule.name in VALUES or rule.name == "reciprocal":
            return Nearby(functions.value(rule.name, *germs))
        series = None if rule.kink or rule.name in ARITHMETIC else smooth_rule(rule, germs)
        return Nearby(series) if series else _by_reference(rule, germs)
    except Undecidable:
        return Nearby(germs[0].unknown())


def _by_reference(rule: Rule, germs: Sequence[Germ]) -> Nearby:
    machine = Reference(REALS, NearbyField(germs[0].approach))
    result: Nearby = rule.lift(*(Term(machine, Series({0: Nearby(x)})) for x in germs)).series[0]
    return result


def _intercepted(
    approach: Approach, rule: Rule, given: Sequence[Any], wrapped: Callable[[Any], Any]
) -> Any:
    arrays = []
    for x in map(operand, given):
        if isinstance(x, Number) and not isinstance(space_of(x), ApproachSpace):
            return NotImplemented
        arrays.append(rows_of(x)[0, ...] if isinstance(x, Number) else x)
    shape = common_shape([x.shape for x in arrays])
    elements = np.empty(shape, object)
    compute = partial(_element, approach, rule)
    with np.errstate(all="ignore"):
        for index, operands in zip(np.ndindex(shape), np.broadcast(*arrays)):
            elements[index] = compute(*operands)
    if rule.name in PREDICATES or rule is VALUE:
        return np.array(elements.tolist(), bool if rule.name in PREDICATES else None)[()]
    return wrapped(elements)


class Approaching(StandInArray):
    """What `limit` passes to f."""

    __slots__ = ()

    def _intercept(self, rule: Rule, given: Sequence[Any]) -> Any:
        space = space_of(self)
        if not isinstance(space, ApproachSpace):  # an assignment has brought in another level
            return NotImplemented
        # A view would leave no room for what is assigned into the result.
        return _intercepted(space.approach, rule, given, lambda x: number_of(space, x[None].copy()))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function.__name__ in DECOMPOSITIONS:
            raise refusal(
                f"limit has no rule for {function.__name__}; write it in closed form or with "
                "solve, inv and det, or use ta.derivatives at a point next to this one",
                self,
            )
        return super().__array_function__(function, types, arguments, options)


class ApproachSpace(Space):
    number_type = Approaching
    approach: Approach

    @classmethod
    def of(cls, approach: Approach) -> ApproachSpace:
        like = cls()
        like.algebra = REALS
        space: ApproachSpace = like.opened()
        space.approach = approach
        return space
