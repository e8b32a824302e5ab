"""Record the residual of a root by itself, eagerly or within another recording, and solve it."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._drivers.floats import OnFloats, agree, offsets, on_floats
from .._number import Number, recorded
from .._number.access import algebra_of, rows_of, space_of
from .._number.operands import is_recorded, operand, stack, value_of
from .._number.scalars import Kind, kind_of, unify
from .._number.space import user_space
from .._rules.powers import is_special_exponent
from .evaluation import evaluated, root_of
from .formula import Formula, Residual
from .ledger import key_of
from .recording import Recording
from .tracer import Tracer, is_mask, place_of
from .tracing import entries_in

MAX_UNKNOWNS = 32
# An array with more entries is not taken for a table of one point.
MAX_TABLE_ENTRIES = 4096


class Solution(NamedTuple):
    root: Any
    inverse: Any  # the first entry of the inverse Jacobian, which is NaN at a multiple root


class _System(NamedTuple):
    """One way to read the residual, recorded."""

    inner: _Inner
    equations: Formula
    unknowns: list[Any]  # the guess for each
    arrange: Callable[[list[Any]], Any]  # puts them back in the shape of the guess


class Unrecordable(TypeError):
    """The residual must run on whole arrays."""


class _Inner(Recording):
    """Whatever the residual takes from outside becomes an argument, after the unknowns.

    Floats do too, so that a solver which was built for one value serves the next.
    """

    def __init__(self, size: int, *, has_points: bool) -> None:
        super().__init__(has_points=has_points)
        self.size, self.captured = size, list[Any]()
        self._positions: dict[Hashable, int] = {}
        self._opening = user_space(algebra_of(recorded.of(np.zeros(())))).opened().tag

    def takes(self, x: Any) -> bool:
        if isinstance(x, Number):
            # The Numbers of a driver that the residual calls are its own business.
            return self.has_points and space_of(x).levels[-1].tag < self._opening
        if isinstance(x, float):
            return not is_special_exponent(x)
        return isinstance(x, Tracer) or np.ndim(x) > 0

    def take(self, x: Any, name: Hashable = None) -> int:
        """What has no ``name`` is known by its content, which the residual may yet change."""
        key = _content(x) if name is None else name
        if key not in self._positions:
            self._positions[key] = self.size + len(self.captured)
            is_mutable = name is None and isinstance(x, (Number, np.ndarray))
            self.captured.append(x.copy() if is_mutable else x)
        index = self.ledger.index("argument", (), self._positions[key])
        if is_mask(x):
            self.masks.add(index)
        return index


def _content(x: Any) -> Hashable:
    if isinstance(x, Tracer):
        return place_of(x)
    if isinstance(x, Number):
        return space_of(x), _content(rows_of(x))
    if isinstance(x, np.ndarray) and x.dtype == object:
        return x.shape, tuple(map(_content, x.flat))
    return key_of(x)


def solved(
    residual: Callable[..., Any], guess: Any, parameters: Sequence[Any], bracket: Sequence[Any]
) -> Solution:
    """Try the residual as elementwise, as one system, and as a system at each point."""
    guess, errors = operand(guess), []
    forms = [_elementwise, _one_system, _system_per_point][: 2 + (guess.ndim > 0)]
    for form in forms:
        try:
            inner, equations, unknowns, arrange = form(residual, guess, parameters)
            if inner.has_points and inner.has_inner_driver and unknowns[0].ndim:
                _check_points_apart(residual, guess, parameters, equations, inner.captured)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            errors.append(error)
            continue
        if bracket and len(unknowns) > 1:
            raise ValueError("a bracket is for one unknown; leave it out for a system")
        equation = Residual(
            equations._replace(arity=len(unknowns) + len(inner.captured)), bool(bracket)
        )
        found = root_of(equation, [*unknowns, *bracket, *inner.captured])
        return Solution(arrange(found[: len(unknowns)]), found[len(unknowns)])
    # A residual that is not elementwise is a system, whose own error says more.
    is_system = "across points" in str(errors[0])
    raise Unrecordable(str(errors[1 if is_system else 0])) from errors[0]


def _check_points_apart(
    residual: Callable[..., Any],
    guess: Any,
    parameters: Sequence[Any],
    equations: Formula,
    captured: list[Any],
) -> None:
    """A driver's Numbers do not say when they sum over the points, so try the residual itself."""
    if not recorded.holds_recorded([guess, *captured]):
        y = unify([value_of(guess)])[0]
        y = y + offsets(y, least=1e-2)
        unknowns = list(y) if equations.structure[0] > 1 else [y]
        results = evaluated(equations, [*unknowns, *map(value_of, captured)])
        with np.errstate(all="ignore"), suppress(OnFloats):
            theirs = on_floats(
                residual, [y, *(x.copy() if hasattr(x, "copy") else x for x in parameters)]
            )
            ours = np.array(np.broadcast_arrays(*results), complex)
            if agree(ours, theirs, 1e-6 * np.nanmax(abs(ours), initial=0)).all():
                return
    raise TypeError("a driver in the residual may work across points; solve for one at a time")


def _elementwise(residual: Callable[..., Any], guess: Any, parameters: Sequence[Any]) -> _System:
    inner = _Inner(1, has_points=True)
    formula = _formula(inner, (), lambda y: residual(y[0], *_per_point(inner, parameters)))
    return _System(inner, formula, [guess[()]], lambda found: found[0])


def _one_system(residual: Callable[..., Any], guess: Any, parameters: Sequence[Any]) -> _System:
    inner = _Inner(guess.size, has_points=False)

    def table(x: Any) -> Any:
        if not _is_numeric(x) or isinstance(x := operand(x), recorded.Recorded):
            return x
        if x.size > MAX_TABLE_ENTRIES:
            raise ValueError("a parameter is too large for one point")
        if not isinstance(x, Number):
            return recorded.of(x) if kind_of(x) == Kind.RECORDED else x.copy()[()]
        elements = np.fromiter((Tracer(inner, inner.take(each)) for each in x.ravel()), object)
        return recorded.of(elements.reshape(x.shape))

    def call(y: list[Tracer]) -> Any:
        unknowns = recorded.of(np.fromiter(y, object).reshape(guess.shape))
        return residual(unknowns, *map(table, parameters))

    formula = _formula(inner, guess.shape, call)
    return _System(inner, formula, list(guess.ravel()), partial(_stacked, guess.shape))


def _system_per_point(
    residual: Callable[..., Any], guess: Any, parameters: Sequence[Any]
) -> _System:
    inner = _Inner(len(guess), has_points=True)
    formula = _formula(
        inner,
        guess.shape[:1],
        lambda y: residual(np.fromiter(y, object), *_per_point(inner, parameters)),
    )
    return _System(inner, formula, list(guess), stack)


def _stacked(shape: tuple[int, ...], found: list[Any]) -> Any:
    return stack(found).reshape(shape)[()]


def _is_numeric(x: Any) -> bool:
    """Python's integers stay as they are, since they may be counts."""
    if isinstance(x, np.ndarray) and x.dtype.kind == "O":
        return True
    return (
        isinstance(x, (Number, float))
        or is_recorded(x)
        or (isinstance(x, np.ndarray) and x.dtype.kind in "fc")
    )


def _per_point(inner: _Inner, parameters: Sequence[Any]) -> Iterator[Any]:
    return (
        Tracer(inner, inner.take(x, i)) if _is_numeric(x) else x for i, x in enumerate(parameters)
    )


def _formula(inner: _Inner, shape: tuple[int, ...], call: Callable[[list[Tracer]], Any]) -> Formula:
    """A path on which the residual raises, as outside its domain, gives NaN."""
    if not 0 < inner.size <= MAX_UNKNOWNS:
        raise ValueError(f"root takes systems of 1 to {MAX_UNKNOWNS} unknowns, not {inner.size}")

    def run() -> list[int]:
        y = [Tracer(inner, inner.ledger.index("argument", (), i)) for i in range(inner.size)]
        result = call(y)
        if inner.has_points and isinstance(result, Number):
            raise TypeError("the residual gave a Number that does not depend on the unknown alone")
        indices = entries_in(result, inner)
        if indices.shape != shape:
            raise ValueError(
                f"the residual has shape {indices.shape} but the guess has shape {shape}; "
                "return one equation for each unknown"
            )
        return list(indices.ravel().tolist())

    formula = inner.complete_formula(inner.size, run)
    if inner.doubt:
        raise TypeError(inner.doubt.event)
    if inner.has_points and inner.may_span_points:
        raise TypeError("np.asarray hides y")
    if formula.status is not None:
        nan = inner.ledger.constant(math.nan)
        results = [inner.ledger.index("where", (formula.status, nan, i)) for i in formula.results]
        entries = tuple(inner.ledger.entries)
        formula = formula._replace(
            entries=entries, results=tuple(results), status=None, failures=()
        )
    return formula.pruned()
