"""The checks that a call makes of its arguments, for the `Cautions` of its recording."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._drivers.floats import OnFloats, Values, agree, noise_in, offsets, on_floats
from .._drivers.verification import check_containers, refuse
from .._number.containers import Family, check_labels, family_of, labels_of, taken_by_position
from .._number.doubts import note
from .._number.operands import common_shape, value_of
from .._number.scalars import Kind, is_complex, kind_of, unify
from .cautions import Cautions
from .evaluation import evaluated
from .formula import Formula
from .integers import check_integers
from .tracing import Trace

HAVE_OWN_ARITHMETIC = Family.MATRIX, Family.CONVERTIBLE, Family.OVERRIDING


def check_call(
    trace: Trace, variables: Sequence[int], given: Sequence[Any], inputs: list[Any]
) -> None:
    """``inputs`` are the ``given`` arguments as operands; ``variables`` are positions."""
    formula, _, cautions = trace
    check_labels([list(cautions.labels), *labels_of(given)])
    if cautions.if_batch and any(x.ndim for x in inputs):
        raise TypeError(cautions.if_batch)
    # The variables become floats, whatever their dtype.
    is_float = (x.dtype.kind == "f" or i in variables for i, x in enumerate(inputs))
    if not cautions.doubt and not cautions.if_complex and all(is_float):
        return
    values = [value_of(x) for x in inputs]
    if recorded := [x for x in values if kind_of(x) == Kind.RECORDED]:
        if cautions.doubt:
            note(cautions.doubt, *recorded[0].flat)  # the outer `compile` checks this call too
        return
    for i in variables:
        values[i] = unify([values[i]])[0]
    check_integers(formula, [x if type(x) in (int, bool) else y for x, y in zip(given, values)])
    if cautions.doubt:
        with np.errstate(all="ignore"):
            _compare(cautions, formula, variables, values)
    elif cautions.if_complex and any(map(is_complex, values)):
        refuse(cautions.if_complex, "cannot be checked")


def _compare(
    cautions: Cautions, formula: Formula, variables: Sequence[int], point: list[NDArray[Any]]
) -> None:
    """A formula cannot drop a slope, so its values on both sides of a point settle it."""
    doubt = cautions.doubt
    assert doubt is not None
    assert cautions.f is not None
    if not formula.captured_arrays:
        point = list(np.broadcast_arrays(*point))

    def moved(share: float) -> list[NDArray[Any]]:
        return [
            np.asarray(x + share * offsets(x, i, least=1e-2)) if share and i in variables else x
            for i, x in enumerate(point)
        ]

    for share in (0, 1, -1):
        place = moved(share)
        ours = _formula_values(formula, place)
        try:
            forms = list(_on_floats(cautions.f, formula, place, ours, must_run=not share))
        except OnFloats as failure:
            refuse(doubt, f"cannot be checked, since f on floats raises {failure.__cause__!r}")
        for theirs in forms:
            if agree(ours, theirs).all():
                continue
            noise = noise_in(lambda share: _formula_values(formula, moved(share)))
            if not agree(ours, theirs, noise).all():
                refuse(doubt, "is not the one that it gives on floats at or near these points")


def _on_floats(
    f: Callable[..., Any],
    formula: Formula,
    place: list[NDArray[Any]],
    ours: Values,
    *,
    must_run: bool,
) -> Iterator[Values]:
    """f point by point, as it was recorded, and on whole arrays, as the drivers call it."""
    is_pointwise = not formula.captured_arrays
    if is_pointwise:
        theirs = ours.copy()
        for index in np.ndindex(place[0].shape):
            try:
                y = on_floats(f, [x[index] for x in place])
            except OnFloats:
                if must_run:
                    raise
            else:
                theirs[(..., *index)] = y if y.shape in (formula.structure, ()) else np.inf
        yield theirs
    if not is_pointwise or place[0].ndim:
        try:
            y = on_floats(f, [x.copy()[()] for x in place])
        except OnFloats:
            if must_run and not is_pointwise:
                raise
        else:
            yield ours if y.shape == formula.structure != () else y


def check_arithmetic(
    f: Callable[..., Any] | None, variables: Sequence[int], given: Sequence[Any]
) -> None:
    """Refuse an argument, such as an np.matrix, whose own operators change what f means."""
    odd = [i for i, x in enumerate(given) if family_of(x) in HAVE_OWN_ARITHMETIC]
    if not odd:
        return
    if f is None:
        refuse(
            taken_by_position(given[odd[0]], "given as an argument"),
            "cannot be checked once pickled",
        )
    bare = [x if i in odd else value_of(x) for i, x in enumerate(given)]
    check_containers(f, bare, {*odd, *variables})


def _formula_values(formula: Formula, place: list[NDArray[Any]]) -> Values:
    shape = common_shape([x.shape for x in (*place, *formula.captured_arrays)])
    results = [
        np.broadcast_to(y, shape) for y in evaluated(formula._replace(status=None).pruned(), place)
    ]
    return np.array(results).astype(complex).reshape(formula.structure + shape)
