"""The stand-ins that `compile` passes to f."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._number import Number
from .._number.apply import apply
from .._number.array_like import RecordedScalar
from .._number.containers import meet
from .._number.doubts import complex_objects, is_cache_miss, package_running, refusal
from .._number.operands import operand
from .._number.scalars import Kind, kind_of
from .._reference.field import Field, Scalar
from .._rules import PREDICATES, RULES, VALUE, Rule
from .formula import OPERATIONS, Residual
from .recording import Recording

# What NumPy's operators mean for booleans.
ON_MASKS = {"add": "logical_or", "multiply": "logical_and"}
ACROSS_POINTS = (
    "compile needs an elementwise f, and this operation works across points; use "
    "np.where for a masked assignment, a signature for a vector, or ta.derivatives"
)


def _operators(name: str) -> tuple[Callable[[Any, Any], Any], ...]:
    """The forward and the reflected form."""
    rule = OPERATIONS[name]

    def operate(own: Tracer, x: Any, y: Any) -> Any:
        if type(x) in SIMPLE and type(y) in SIMPLE:
            return _recorded(rule, (x, y))
        return own.operate(rule, x, y)

    return lambda x, y: operate(x, x, y), lambda y, x: operate(y, x, y)


def _equality(name: str) -> Callable[[Any, Any], Any]:
    compare = _operators(name)[0]
    return lambda x, y: np.bool_(name == "not_equal") if is_cache_miss(x, y) else compare(x, y)


def _in_place(operator: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """As for a float, only the name changes. `traced` checks that no more was meant."""

    def method(x: Tracer, y: Any) -> Any:
        result = operator(x, y)
        x._updates.append(result._index if isinstance(result, Tracer) else x._index)
        return result

    return method


def _logical(name: str) -> Callable[..., Any]:
    def method(*masks: Any) -> Any:
        if meet(masks):
            return NotImplemented
        if not all(map(is_mask, masks)):
            raise refusal(
                "&, |, ^ and ~ take comparisons; put each one in parentheses, and write "
                "(m != 0) for a boolean argument m",
                *masks,
            )
        return apply(PREDICATES[name], *masks)

    return method


def is_mask(x: object) -> bool:
    if type(x) in SIMPLE:
        return isinstance(x, Tracer) and x._is_mask
    return not isinstance(x, Number) and np.asarray(x).dtype == bool


class Tracer(RecordedScalar):
    _recording: Recording
    __slots__ = ("_index", "_is_wrapped", "_recording", "_updates")
    __hash__: ClassVar[Any] = None
    shape, ndim = (), 0

    def __init__(self, recording: Recording, index: int) -> None:
        self._recording, self._index = recording, index
        self._updates: list[int] = []  # in-place operations on this object, or on a view of it
        self._is_wrapped = False  # whether np.asarray hid it in an array of no dimensions

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.object_]:
        is_asked_by_f = package_running(sys._getframe(1)) != "truncad"
        if is_asked_by_f and self._is_mask:  # as an object, it would add as `or`
            return np.array(self._whole(), dtype)
        if dtype is not None and np.dtype(dtype).kind != "O":
            self.__float__()
        if is_asked_by_f:
            self._note_objects()
        hidden = self.copy()
        hidden._is_wrapped = True
        result: NDArray[np.object_] = operand(hidden)
        return result

    @property
    def _is_mask(self) -> bool:
        return self._index in self._recording.masks

    def _note_objects(self) -> None:
        self._recording.objects = self._recording.objects or complex_objects()

    def _intercept(self, rule: Rule, given: Sequence[Any]) -> Any:
        operands, recording = [], _youngest(given)
        for x in given:
            if not isinstance(x, (Tracer, float, int)):
                x = operand(x)
                if isinstance(x, Number):
                    if not recording.takes(x):
                        return NotImplemented
                elif x.ndim and (not recording.has_points or kind_of(x) == Kind.RECORDED):
                    return NotImplemented
                else:
                    x = x[()]
            operands.append(x)
        return _recorded(rule, operands)

    def through(self, primitive: Callable[[Any], Any]) -> Tracer:
        return _added(self._recording, "primitive", [self], primitive)

    def reference_field(self) -> Field:
        self._recording.has_inner_driver = True
        return RecordedField()

    def __bool__(self) -> bool:
        return self._recording.decide(
            index_in(self._recording, self if self._is_mask else self != 0)
        )

    def _whole(self) -> int | None:
        index_in(self._recording, self)
        return self._recording.whole(self._index)

    def __index__(self) -> int:  # type: ignore[override]
        if self._is_mask:
            raise TypeError("a comparison is no index")  # NumPy goes on to take it for a mask
        if (whole := self._whole()) is None:
            raise refusal(
                "compile cannot index by an argument; pass table[n] itself as the argument", self
            )
        return whole

    def __format__(self, specification: str) -> str:
        return repr(self)

    def _across_points(self, *arguments: Any, **options: Any) -> NoReturn:
        raise refusal(ACROSS_POINTS, self)

    def __len__(self) -> NoReturn:
        """Code asks in order to tell a float from an array, so f need only be elementwise."""
        self._recording.may_span_points = True
        raise TypeError(ACROSS_POINTS)

    __iter__ = __len__
    __getitem__ = __setitem__ = reshape = _across_points
    size = T = property(_across_points)

    @property
    def value(self) -> Any:
        return apply(VALUE, self)

    @property
    def real(self) -> Any:
        return self._view(apply(RULES["real"], self))

    @property
    def imag(self) -> Any:
        return self._view(apply(RULES["imag"], self))

    def copy(self, memo: Any = None) -> Tracer:
        self._recording.bypassed_updates.update(self._updates)
        return Tracer(self._recording, self._index)

    __copy__ = __deepcopy__ = copy

    def astype(self, dtype: DTypeLike, *arguments: Any, **options: Any) -> Any:
        if arguments and isinstance(arguments[0], bool):
            options["copy"], arguments = arguments[0], arguments[1:]
        if np.dtype(dtype).kind not in "fO" and not is_mask(self):
            raise refusal(f"astype({np.dtype(dtype)}) would drop derivatives; use np.floor", self)
        np.empty(0, bool if is_mask(self) else float).astype(dtype, *arguments, **options)  # checks
        result = self.copy() if np.dtype(dtype) == bool else +self
        return result if options.get("copy", True) else self._view(result)

    def _view(self, result: Tracer) -> Tracer:
        """On arrays, ``result`` would share its memory with self."""
        result._updates = self._updates
        return result

    def __neg__(self) -> Any:
        return apply(RULES["negative"], self)

    def __abs__(self) -> Any:
        return apply(RULES["absolute"], self)

    def __repr__(self) -> str:
        return f"<value {self._index} recorded by truncad.compile>"

    __add__, __radd__ = _operators("add")
    __sub__, __rsub__ = _operators("subtract")
    __mul__, __rmul__ = _operators("multiply")
    __truediv__, __rtruediv__ = _operators("divide")
    __pow__, __rpow__ = _operators("power")
    __iadd__, __isub__, __imul__, __itruediv__, __ipow__ = map(
        _in_place, (__add__, __sub__, __mul__, __truediv__, __pow__)
    )
    __ifloordiv__, __imod__ = (
        _in_place(_operators(name)[0]) for name in ("floor_divide", "remainder")
    )
    __lt__, __le__, __gt__, __ge__ = (
        _operators(name)[0] for name in ("less", "less_equal", "greater", "greater_equal")
    )
    __eq__: Any = _equality("equal")
    __ne__: Any = _equality("not_equal")
    __and__ = __rand__ = _logical("logical_and")
    __or__ = __ror__ = _logical("logical_or")
    __xor__ = __rxor__ = _logical("logical_xor")
    __iand__, __ior__, __ixor__ = map(_in_place, (__and__, __or__, __xor__))
    __invert__ = _logical("logical_not")


SIMPLE = Tracer, float, int


def place_of(x: Tracer) -> tuple[Recording, int]:
    """Unlike `index_in`, this does not count as a use of x."""
    return x._recording, x._index


def index_in(recording: Recording, x: Any) -> int:
    """The entry that stands for an operand."""
    if not isinstance(x, Tracer):
        return recording.take(x) if recording.takes(x) else recording.ledger.constant(x)
    if not x._recording.is_open or not (x._recording is recording or recording.takes(x)):
        raise refusal(
            "a value recorded by one call of compile is used outside it; pass it as an "
            "argument, or use ta.derivatives for the inner function",
            x,
        )
    if x._recording is not recording:
        return recording.take(x)
    if x._updates or x._is_wrapped:
        recording.bypassed_updates.update(x._updates)
        recording.may_span_points |= x._is_wrapped
    return x._index


def recorded_root(residual: Residual, values: Sequence[NDArray[Any]]) -> list[Any]:
    """The unknowns and the inverse Jacobian, for each element of the operands of a root."""
    recording = _youngest(x for array in values if array.dtype == object for x in array.flat)

    def results(*operands: Any) -> tuple[Tracer, ...]:
        root = _added(recording, "root", operands, residual)
        return tuple(_added(recording, "unknown", [root], i) for i in range(residual.result_count))

    if recording.has_points:  # then a plain array is one operand
        values = [
            x if x.dtype == object else np.fromiter([x[()]], object).reshape(()) for x in values
        ]
    # A ufunc would take only 64 operands, and a residual may capture hundreds.
    shape = np.broadcast_shapes(*{x.shape for x in values})
    spread = [np.broadcast_to(x.astype(object, copy=False), shape) for x in values]
    found = np.empty((residual.result_count, *shape), object)
    for index in np.ndindex(shape):
        for i, result in enumerate(results(*(x[index] for x in spread))):
            found[(i, *index)] = result
    return list(found)


def _youngest(operands: Iterable[object]) -> Recording:
    """Of several recordings, the innermost takes in the values of the others."""
    found = None
    for x in operands:
        if type(x) is Tracer and (found is None or x._recording.serial > found.serial):
            found = x._recording
    assert found is not None
    return found


def _recorded(rule: Rule, operands: Sequence[Any]) -> Tracer:
    name = rule.name
    if name in ON_MASKS and all(map(is_mask, operands)):
        name = ON_MASKS[name]
    result = _added(_youngest(operands), name, operands)
    if name in PREDICATES or (name in ("where", "branch") and all(map(is_mask, operands[1:]))):
        result._recording.masks.add(result._index)
    return result


def _added(recording: Recording, op: str, operands: Sequence[Any], payload: Any = None) -> Tracer:
    indices = tuple([index_in(recording, x) for x in operands])
    return Tracer(recording, recording.ledger.index(op, indices, payload))


class RecordedField(Field):
    """Tracers as the scalars of the reference, for a driver or a linear system within f."""

    is_recorded = True

    def constant(self, number: Any) -> Scalar:
        return number if isinstance(number, Tracer) else super().constant(number)

    def is_known_zero(self, x: Scalar) -> bool:
        return not isinstance(x, Tracer) and bool(x == 0)

    def call(self, function: Any, *values: Scalar) -> Scalar:
        if not any(isinstance(x, Tracer) for x in values):
            return super().call(function, *values)[()]
        if function == "zeta":
            s, x = values
            scale = apply(RULES["power"], -1, s) / apply(RULES["gamma"], s)
            return apply(RULES["polygamma"], s - 1, x) * scale
        # The sign turns a comparison into the number that the rules take it for.
        result = apply(OPERATIONS[function], *values)
        return +result if function in PREDICATES else result

    def select(self, mask: Scalar, a: Scalar, b: Scalar) -> Scalar:
        if isinstance(mask, Tracer):
            return apply(RULES["where"], mask, a, b)
        return a if mask else b

    def verdict(self, mask: Scalar) -> bool | None:
        return None if isinstance(mask, Tracer) else bool(mask)
