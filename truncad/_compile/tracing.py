"""Run f on tracers, and refuse it where the formula would not mean what f does."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._drivers.perturbation import checked_result, explain
from .._drivers.trees import Tree, flattened, holds_dict, is_namedtuple
from .._drivers.univariate import taylor
from .._number import Number, recorded
from .._number.containers import check_convertible, check_labels, labels_of
from .._number.lifted_code import NAMESPACES, Unconverged, as_lifted_now
from .._number.operands import operand
from .._number.scalars import is_complex
from .calls import FlatCall, Form
from .cautions import Cautions
from .formula import Formula, needed
from .ledger import MAX_MODEL_ENTRIES
from .paths import MAX_OPERATIONS, PAST_THE_LIMIT, Explorer
from .recording import Recording, is_refusal
from .signature import Shape
from .tracer import Tracer, index_in

# The first is neither the least nor the largest, nor their mean.
TRIAL_POINTS = np.array([0.43, 0.29, 0.71])
EMPTY = "f returned an empty result; return at least one number"
IN_PLACE = (
    "f changes an array in place, as with y *= 2, and then reads it by another name, "
    "which compile cannot record; write y = y * 2, or y = y.copy() first"
)
ONE_POINT = (
    "f was recorded for single numbers, and means something else on an array of them; to apply "
    'it at each point, give compile a signature such as "()"'
)
INNER_BATCH = (
    "a driver inside f works on a captured array, whose entries compile would take for separate "
    "results; pass the array as an argument of f"
)


class NeedsChecks(TypeError):
    """The formula may only be used where each call is checked."""


class Outline(NamedTuple):
    """How a formula's results make up that of f."""

    tree: Tree
    shapes: tuple[Shape, ...]  # of its leaves
    is_stacked: bool  # the results are the leaves broadcast and stacked, not one after another

    @property
    def structure(self) -> Shape:
        if not self.is_stacked:
            return (sum(map(math.prod, self.shapes)),)
        if self.tree.kind is None:
            return self.shapes[0]
        return len(self.shapes), *np.broadcast_shapes(*self.shapes)

    def places(self) -> Iterator[NDArray[np.intp]]:
        """For each leaf, which result each of its elements is."""
        first = 0
        for shape in self.shapes:
            yield np.arange(first, first := first + math.prod(shape)).reshape(shape)


class Trace(NamedTuple):
    formula: Formula
    outline: Outline
    cautions: Cautions

    def state(self) -> tuple[Any, ...]:
        tree, *rest = self.outline
        return self.formula.state(), (tree.state(), *rest), self.cautions.state()

    @staticmethod
    def of_state(formula: Any, outline: Any = None, cautions: Any = None) -> Trace:
        own = Formula.of_state(*formula)
        if outline is None:
            return Trace(own, Outline(Tree(), (own.structure,), True), Cautions())
        tree, shapes, is_stacked = outline
        restored = Outline(Tree.of_state(tree), tuple(map(tuple, shapes)), is_stacked)
        leaves = len(list(restored.tree.names("f")))
        if restored.structure != own.structure or leaves != len(shapes):
            raise ValueError("its results do not fill their shape")
        return Trace(own, restored, Cautions.of_state(cautions))


def formula_of(f: Callable[[Any], Any]) -> Formula:
    """For a function of one number, a formula that holds at all real points."""
    formula, _, cautions = traced(f, Form(1))
    if cautions.hold_for_floats:
        raise NeedsChecks(cautions.doubt.event if cautions.doubt else cautions.if_batch)
    return formula


def traced(f: Callable[..., Any], form: Form) -> Trace:
    tracing = Tracing(f, form)
    return tracing.completed() or tracing.first


class Tracing:
    """A recording that can go on, along the paths that its ``first`` trace lacks."""

    def __init__(self, f: Callable[..., Any], form: Form) -> None:
        if form.shapes is not None and form.arity > MAX_MODEL_ENTRIES:
            raise ValueError(
                f"one point has {form.arity} numbers, past the limit of {MAX_MODEL_ENTRIES}; "
                "put the points' axes first and leave them out of the signature"
            )
        self._f, self._form, self._lifted = f, form, as_lifted_now()
        self._is_lifted = bool(NAMESPACES)
        if form.shapes is not None or not NAMESPACES:
            self._record(has_points=form.shapes is None)
            return
        # Other people's code wraps a number in arrays, and sums over its tables. Only the arrays
        # of one point, as with a signature, can follow that.
        with suppress(Exception):
            self._record(has_points=True)
            if not (self.recording.doubt or any(map(is_refusal, self.recording.explorer.errors))):
                return
        self._record(has_points=False)

    def _record(self, *, has_points: bool) -> None:
        self._outlines, self.recording = list[Outline](), Recording(has_points=has_points)
        self.first = self._trace(self.recording.formula(self._form.arity, self._run))

    def resumed(self, how: Callable[[Explorer], bool]) -> Trace | None:
        """None if ``how`` gives up, or if f has changed: what it captured was to stay frozen."""
        if PAST_THE_LIMIT not in self.first.formula.failures:
            return None
        with self._lifted:
            has_more = self.recording.search(lambda own: own.repeats_itself() and how(own))
        return self._trace(self.recording.joined(self._form.arity)) if has_more else None

    def check_loops(self, point: Sequence[Any], order: int) -> None:
        """The path of a search in lifted code has the faults that the drivers find at its point."""
        if not self._is_lifted:
            return
        flat = FlatCall(self._f, tuple(self._form), not self.first.outline.is_stacked)
        try:
            with self._lifted, np.errstate(all="ignore"):
                taylor(lambda x: flat(*x), np.array(point), order, direction=np.ones(len(point)))
        except Unconverged:
            raise
        except Exception:  # the formula has its own errors for this point
            return

    def completed(self) -> Trace | None:
        """As far as the limits allow, for where no point can lead the way later."""
        return self.resumed(lambda explorer: explorer.explore(MAX_OPERATIONS))

    def _run(self) -> list[int]:
        recording, form = self.recording, self._form
        scalars = [
            Tracer(recording, recording.ledger.index("argument", (), i)) for i in range(form.arity)
        ]
        arguments: list[Any] = scalars
        if not recording.has_points:
            arrays = map(operand, scalars) if form.shapes is None else form.grouped(scalars)
            arguments = [*map(recorded.of, arrays)]
        try:
            result = form.call(self._f, arguments)
        except Exception as error:
            explain(error)
            raise
        recording.check_conditions()
        outline, indices = _outlined(result, recording, may_stack=form.shapes is None)
        self._outlines = self._outlines or [outline]
        if outline != (first := self._outlines[0]):
            raise ValueError(
                f"f returns shapes {first.shapes} on one path and {outline.shapes} on "
                "another, or other names; return the same on all"
            )
        return indices

    def _trace(self, formula: Formula) -> Trace:
        f, form, (outline,) = self._f, self._form, self._outlines
        formula = formula._replace(structure=outline.structure)
        is_plain = outline.is_stacked and form == Form(form.arity)
        flat = f if is_plain else FlatCall(f, tuple(form), not outline.is_stacked)
        pruned = formula.pruned()
        cautions = _cautions(flat, self.recording, formula, pruned)
        is_by_point = form.shapes is None and not self.recording.has_points
        if is_by_point and _works_across_points(flat, pruned):
            cautions = cautions._replace(if_batch=ONE_POINT)
        return Trace(pruned, outline, cautions)


def _cautions(
    f: Callable[..., Any], recording: Recording, whole: Formula, formula: Formula
) -> Cautions:
    if_batch = None
    # Code that branches on a value takes single numbers, which have no other name or axis.
    if recording.has_points and not recording.explorer.has_decided:
        if recording.bypassed_updates:
            if recording.bypassed_updates - needed(whole.entries, whole.ends):
                raise TypeError(IN_PLACE)
            if_batch = IN_PLACE
        if recording.may_span_points and _works_across_points(f, formula):
            raise TypeError(
                "compile needs an elementwise f, and this one works across points or matches a "
                "captured array to them after np.asarray; leave out np.asarray, give a signature, "
                "or use ta.derivatives"
            )
        if recording.has_inner_driver and formula.structure and _works_across_points(f, formula):
            if_batch = INNER_BATCH
    doubt = recording.doubt
    # The checks compare values, which settle nothing where a slope is dropped.
    if doubt and doubt.is_grave and any(entry.op == "value" for entry in formula.entries):
        raise TypeError(f"f's result cannot be checked, since it uses .value, and {doubt.event}")
    if recording.objects and any(is_complex(np.asarray(x)) for x in whole.constants):
        doubt = doubt or recording.objects
    return Cautions(doubt, doubt and f, recording.objects, if_batch, recording.labels)


def _outlined(result: Any, recording: Recording, *, may_stack: bool) -> tuple[Outline, list[int]]:
    """Without a signature a namedtuple stacks, as any tuple does."""
    is_stacked = may_stack and not holds_dict(result)
    if is_stacked and is_namedtuple(result):
        tree = Tree(type(result), result._fields, (Tree(),) * len(result))
        parts: Sequence[Any] = result
    else:
        tree, parts = flattened(result)
    leaves = [entries_in(part, recording) for part in parts]
    outline = Outline(tree, tuple(leaf.shape for leaf in leaves), is_stacked)
    flat = np.broadcast_arrays(*leaves) if is_stacked else leaves
    indices = [i for leaf in flat for i in leaf.ravel().tolist()]
    if not indices:
        raise ValueError(EMPTY)
    return outline, indices


def entries_in(result: Any, recording: Recording) -> NDArray[np.intp]:
    """The entries of what f returned, in the shape of its lists and its arrays of one point."""
    if isinstance(result, Tracer):
        return np.array(index_in(recording, result))
    if isinstance(result, np.ndarray) and result.dtype == object:
        result = result.tolist()
    if isinstance(result, (list, tuple)):
        if not result:
            raise ValueError(EMPTY)
        return np.stack(np.broadcast_arrays(*(entries_in(item, recording) for item in result)))
    check_convertible(result)
    recording.labels = check_labels([recording.labels, *labels_of([result])])
    result = checked_result(result)
    if isinstance(result, recorded.Recorded):
        result = recorded.elements_of(result)
    elif isinstance(result, Number):
        raise TypeError(
            "f closes over a Number, whose derivatives compile cannot freeze; "
            "pass it as an argument"
        )
    elif recording.has_points:
        return np.array(index_in(recording, result[()]))
    return np.array([index_in(recording, x) for x in result.flat], np.intp).reshape(result.shape)


def _works_across_points(f: Callable[..., Any], formula: Formula) -> bool:
    """Try f on floats, since an ndarray's own methods never ask the tracer inside it."""
    expected = np.broadcast_shapes((1,), *(x.shape for x in formula.captured_arrays))

    def at(count: int) -> NDArray[np.complex128]:
        points = (TRIAL_POINTS[:count] + 0.01 * i for i in range(formula.arity))
        return np.asarray(checked_result(f(*points)), complex)

    try:
        with np.errstate(all="ignore"):
            alone = at(1)
            if alone.shape != formula.structure + expected:
                return True
            return not np.allclose(alone, at(3)[..., :1], rtol=1e-9, atol=1e-12, equal_nan=True)
    except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError):
        return False  # these points do not suit f, which shows nothing
