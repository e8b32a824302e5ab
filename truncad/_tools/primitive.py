"""`primitive`: a function known by its values and its first derivative.

f(a) solves Df = f′(a) Da, so f′ is needed to one degree less than f. A derivative that calls
primitives passes that budget on, which ends the recursion.
"""

# mypy: disable-error-code="overload-overlap"
from __future__ import annotations

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from .. import _storage
from .._drivers.verification import checked_call
from .._number import Number
from .._number.access import algebra_of, rows_of, space_of
from .._number.apply import apply
from .._number.operands import align, is_recorded, operand, value_of, wrap
from .._number.scalars import Kind, each_of, kind_of, unify
from .._rules import CHAIN, Term
from .._rules.term import call, order_of

if TYPE_CHECKING:
    from .._drivers.inputs import Exact, Mixed, Numbers, Plain, Real

Lifted = TypeVar("Lifted", Number, Term)


class Guess:
    """What is known so far of a primitive at the argument that it is being lifted at."""

    def __init__(self, argument: object, result: Any) -> None:
        self.argument, self.result, self.is_used = argument, result, False


class Lifting(NamedTuple):
    place: object  # the space or the tape in which the budget holds
    budget: int
    guesses: dict[tuple[Primitive, Hashable], Guess]


ONE_NUMBER = (
    "does not give one number for one number, as a primitive must; "
    "wrap it, as in lambda x: sici(x)[0]"
)
LIFTING: ContextVar[Lifting | None] = ContextVar("lifting", default=None)


def primitive(function: Callable[[Any], Any], derivative: Callable[[Any], Any]) -> Primitive:
    """Return a differentiable function of one argument, from its values and its first derivative.

    Parameters
    ----------
    function : callable
        Gives the values on floats, one at a time or in arrays.
    derivative : callable
        The first derivative, written in differentiable operations on its own argument alone. It may
        call the primitive itself. If it calls primitives at other arguments, each order recurses
        once more.

    Returns
    -------
    callable
        It takes Numbers, floats and arrays, to any order, and works under `compile`.

    Notes
    -----
    Both functions get copies of their arrays, and may update them in place.

    Examples
    --------
    >>> import math
    >>> def slope(x):
    ...     return 1 + tan(x) ** 2
    >>> tan = ta.primitive(math.tan, slope)
    >>> ta.derivatives(tan, 0.0, 5)
    array([ 0.,  1.,  0.,  2.,  0., 16.])
    """
    if not callable(function) or not callable(derivative):
        raise TypeError("primitive takes two functions: one for values, one for the derivative")
    if isinstance(function, np.ufunc) and not _is_unary(function):
        raise TypeError(f"{function.__name__} {ONE_NUMBER}")
    return Primitive(function, derivative)


def _is_unary(function: Any) -> bool:
    return isinstance(function, np.ufunc) and function.nargs == 2 and not function.signature


class Primitive:
    """What `primitive` returns: a function of Numbers, floats, arrays and recorded values."""

    def __init__(self, function: Callable[[Any], Any], derivative: Callable[[Any], Any]) -> None:
        self.function, self.derivative = function, derivative

    @overload
    def __call__(self, x: Numbers) -> Number: ...
    @overload
    def __call__(self, x: Real) -> float: ...
    @overload
    def __call__(self, x: complex) -> complex: ...
    @overload
    def __call__(self, x: Exact) -> Any: ...
    @overload
    def __call__(self, x: Plain) -> NDArray[Any]: ...
    @overload
    def __call__(self, x: Mixed) -> Any: ...
    def __call__(self, x: Any) -> Any:
        if is_recorded(x):
            return x.through(self)
        x = operand(x)
        if not isinstance(x, Number):
            return self._values(unify([x])[0])[()]

        def value() -> Number:
            space, (_, rows) = align([x, self._values(value_of(x))], full=True)
            return wrap(space, rows)

        def chain(result: Number, _: int) -> Number:
            # The derivative may update its argument in place.
            slope = checked_call(self.derivative, [x.copy()], [x])
            if slope is None:
                raise TypeError("the derivative of a primitive returned None")
            lifted: Number = apply(CHAIN, x, slope, result)
            if lifted.shape != x.shape or len(space_of(lifted).levels) != len(space_of(x).levels):
                raise TypeError(
                    "the derivative of a primitive must depend on its own argument alone, "
                    "point by point"
                )
            return lifted

        key = x.shape, rows_of(x).dtype, rows_of(x).tobytes()
        return self._solved(x, key, space_of(x), algebra_of(x).top, value, chain)

    def __repr__(self) -> str:
        return f"<truncad primitive {getattr(self.function, '__name__', self.function)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # The functions follow as state, since the derivative may refer back to the primitive.
        state = {"function": self.function, "derivative": self.derivative}
        return *_storage.reduction("primitive"), state

    def on_terms(self, x: Term, slope_of: Callable[[Any, Term], Term]) -> Term:
        """The rule on a tape, where ``slope_of(derivative, x)`` runs a user's code on terms."""
        function = self.function if _is_unary(self.function) else self._real_values
        return self._solved(
            x.series,
            id(x.series),
            x.machine,
            order_of(x),
            lambda: call(function, x),
            lambda result, limit: x.chain(slope_of(self.derivative, x), result.value, limit=limit),
        )

    def _solved(
        self,
        x: object,
        key: Hashable,
        place: object,
        order: int,
        value: Callable[[], Lifted],
        chain: Callable[[Lifted, int], Lifted],
    ) -> Lifted:
        """``key`` tells the argument x from others, for as long as x lives."""
        outer = LIFTING.get()
        if outer is None or outer.place is not place:
            outer = Lifting(place, order, {})
        if known := outer.guesses.get((self, key)):
            known.is_used = True
            found: Any = known.result.copy() if isinstance(known.result, Number) else known.result
            return found
        guess, budget = Guess(x, value()), min(order, outer.budget)
        guesses = {**outer.guesses, (self, key): guess}

        def improve(degree: int) -> Lifted:
            token = LIFTING.set(Lifting(place, degree - 1, guesses))
            try:
                return chain(guess.result, degree)
            except RecursionError:
                if degree < order:
                    raise
                raise RecursionError(
                    f"the derivative of {self} calls primitives at new arguments, one level "
                    f"deeper for each of {order} orders; raise sys.setrecursionlimit, or write it "
                    "in primitives of its own argument"
                ) from None
            finally:
                LIFTING.reset(token)

        if budget == 0:
            return guess.result
        result = improve(budget)
        if not guess.is_used:
            return result
        # The derivative calls the primitive at this argument: each pass gains one degree.
        guess.result = result
        for degree in range(2, budget + 1):
            guess.result = improve(degree)
        return guess.result

    def _values(self, x: NDArray[Any]) -> NDArray[Any]:
        if kind_of(x) == Kind.RECORDED:
            return each_of(self, x)
        values = None
        if x.size > 1 and x.dtype.kind != "O":
            try:
                values = np.asarray(self.function(x.copy()))
            except (TypeError, ValueError):
                values = None  # it takes one float at a time
        if values is None or values.shape != x.shape:
            values = each_of(self._value, x)
        return unify([values, x[..., None][..., :0]])[0]

    def _value(self, point: Any) -> Any:
        # NumPy's complex scalar lets `math` take its real part; Python's makes it raise.
        value = np.asarray(self.function(complex(point) if isinstance(point, complex) else point))
        if value.size != 1:
            raise TypeError(f"{self} {ONE_NUMBER}")
        return value.item()

    def _real_values(self, x: NDArray[Any]) -> NDArray[Any]:
        values = self._values(x)
        if values.dtype.kind == "c":
            raise TypeError(f"{self} gave complex values for real arguments; use ta.derivatives")
        return values.astype(np.float64)
