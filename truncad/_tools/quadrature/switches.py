"""Note the branches that an integrand takes.

No values of the integrand show that: ``where(t < p, 1, 0)`` has zero derivatives at every t. So f
also runs on a Number that notes its comparisons and kinks, and so does all that is made from it.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._number import Number
from ..._number.access import algebra_of, by_handlers, number_of, rows_of, space_of
from ..._number.apply import REALS
from ..._number.array_like import COMPARISONS
from ..._number.choices import CHOICES
from ..._number.operands import operand, wrap_if
from ..._number.protocols.value_tests import values_in
from ..._number.recorded import holds_recorded
from ..._number.space import Space, split
from ..._rules import PREDICATES, Rule
from .adaptive import Integrand, float_rows

NOT_RECORDABLE = (
    "quad does not run under compile or limit, since its nodes depend on the point; "
    "use ta.derivatives, or a fixed rule from np.polynomial.legendre.leggauss"
)
ORDERINGS = "less", "less_equal", "greater", "greater_equal"
BY_SIGN = "absolute", "copysign", "sign", "heaviside", "i0e", "i1e", "ive"
# These jump where a complex operand crosses the negative axis.
WITH_CUT = "log", "log2", "log10", "sqrt", "power"
BY_ORDER = "maximum", "minimum", "fmax", "fmin"


class Switch(NamedTuple):
    """f takes another branch where ``branch`` changes, which ``quantity`` decides."""

    quantity: Any
    branch: NDArray[Any]
    is_touch: bool = False  # the quantity is under a root, and the branches are its slopes' signs


NOTED: ContextVar[list[Switch] | None] = ContextVar("switches", default=None)
# While switches are noted, an inner integral may be this NaN, unless a switch depends on it.
STAND_IN: ContextVar[Number | None] = ContextVar("stand_in", default=None)


@contextmanager
def noting(switches: list[Switch] | None) -> Iterator[None]:
    token = NOTED.set(switches)
    try:
        yield
    finally:
        NOTED.reset(token)


def _is_complex(x: Any) -> bool:
    """The rows of a Watched are objects, which NumPy takes for real."""
    return isinstance(x, Number) and float_rows(x).dtype.kind == "c"


def _note(quantity: Any, *, in_steps: bool = False) -> None:
    switches = NOTED.get()
    if switches is None or not isinstance(quantity, Number) or _is_complex(quantity):
        return
    values = float_rows(quantity)[0]
    branch = np.floor(np.nan_to_num(values)) if in_steps else values > 0
    switches.append(Switch(quantity.copy(), branch))


def _note_root(radicand: Any) -> None:
    """sqrt((t - p)**2) has a kink where its radicand touches 0, which adds to the second order."""
    switches = NOTED.get()
    if switches is not None and moves(radicand) and not _is_complex(radicand):
        algebra = algebra_of(radicand)
        if algebra.top > 1:
            slopes = float_rows(radicand)[1 : algebra.starts[2]]
            switches.append(Switch(radicand.copy(), slopes > 0, True))


def _note_cut(real: Any, imag: Any) -> None:
    is_left = float_rows(operand(real))[0] < 0
    _note(imag * is_left + ~is_left)


class Recording(BaseException):
    """f closes over a value of `compile` or `limit`."""


class Watched(Number):
    __slots__ = ()

    def _intercept(self, rule: Rule, given: Sequence[Any]) -> Any:
        name = rule.name
        if holds_recorded(given):
            raise Recording
        if name in PREDICATES:
            if name in ("isnan", "isfinite") and np.isnan(float_rows(self)[0]).any():
                _note(self)  # it may be the stand-in for an inner integral
            return getattr(np, name)(*(float_rows(operand(x))[0] for x in given))
        if name == "absolute" and _is_complex(given[0]):
            _note_root(np.square(given[0].real) + np.square(given[0].imag))
        elif name in BY_SIGN:
            for x in given:
                _note(x)
        elif name in BY_ORDER:
            _note(np.subtract(*given))
        elif name == "arctan2":
            _note_cut(given[1], given[0])
        elif name in WITH_CUT and _is_complex(given[0]):
            if name != "power" or type(given[1]) is not int:
                _note_cut(given[0].real, given[0].imag)
        elif name == "sqrt" or (name == "power" and type(given[1]) is float and given[1] % 1):
            _note_root(given[0])
        elif name == "hypot":
            _note_root(np.square(given[0]) + np.square(given[1]))
        elif name in ("floor", "ceil", "trunc", "rint", "gammasgn"):
            _note(given[0] + 0.5 * (name == "rint"), in_steps=True)
        elif name in ("remainder", "fmod", "floor_divide"):
            _note(np.divide(*given), in_steps=True)
        return NotImplemented

    def _compare(self, operation: int, other: Any) -> Any:
        if holds_recorded(other):
            raise Recording
        result = super()._compare(operation, other)
        if COMPARISONS[operation] in ORDERINGS and result is not NotImplemented:
            _note(self - other)
        return result

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if ufunc.__name__ in ORDERINGS and method == "__call__":
            _note(np.subtract(*inputs))
        if not any(map(moves, inputs)):
            with suppress(TypeError):
                return by_handlers(self, ufunc, method, inputs, options)
            # f on floats needs no rule.
            plain = (np.asarray(x, float) for x in values_in(inputs))
            return self * 0 + getattr(ufunc, method)(*plain, **options)
        return by_handlers(self, ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function in (np.interp, np.digitize, np.searchsorted) and len(arguments) > 1:
            _note(np.subtract.outer(*map(operand, arguments[:2])))
        elif function in CHOICES and arguments and arguments[0] is self and self.ndim:
            CHOICES[function](*arguments, **options)  # it makes each comparison by a rule
        return super().__array_function__(function, types, arguments, options)

    def __float__(self) -> Any:
        return super().__float__() if space_of(self).parts else float(self.value)


class WatchedSpace(Space):
    __slots__ = ()
    number_type = Watched
    is_inherited = True


def moves(x: Any) -> bool:
    """Whether x has derivatives."""
    return isinstance(x, Number) and bool((rows_of(x)[1:] != 0).any())


def switches_at(function: Integrand, t: Any) -> list[Switch]:
    """Those that f makes before it ends or fails."""
    switches = _noted(function, t, is_hasty=True)
    if any(np.isnan(float_rows(x.quantity)[0]).any() for x in switches):
        return _noted(function, t, is_hasty=False)
    return switches


def _noted(function: Integrand, t: Any, *, is_hasty: bool) -> list[Switch]:
    model = WatchedSpace()
    model.algebra = REALS
    level: Space = model.opened()
    switches: list[Switch] = []
    token = STAND_IN.set(number_of(level, np.full(1, math.nan)) if is_hasty else None)
    try:
        with noting(switches), suppress(Exception), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the user did not ask for this call
            function(number_of(level, np.zeros(1)) + t)
        # One within a driver call of f's own has lost its meaning, and stands as a fixed one.
        return [x._replace(quantity=_without(level, x.quantity)) for x in switches]
    except Recording:
        raise TypeError(NOT_RECORDABLE) from None
    finally:
        STAND_IN.reset(token)
        level.close()


def _without(level: Space, x: Number) -> Any:
    """x in the levels that were open before this one."""
    rows = rows_of(x)
    space: Any = space_of(x)
    inner = [own for own in space.levels if own.tag >= level.tag]
    if any(own.is_closed for own in inner):
        return rows[0]
    for own in inner:
        rows, space = split(rows, space, own)
        rows = rows[0]
    return wrap_if(space, rows)
