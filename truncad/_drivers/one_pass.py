"""The derivatives in several variables, from one run on dense Numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra, multi_index
from .._algebra.monomials import Monomials
from .._number import Number, layout
from .._number.access import like, rows_of
from .._number.hints import Shape
from .._number.operands import align, value_of, wrap
from .._number.partials import Partials
from .._number.readout import standard_readout
from .._number.scalars import unify, zeros_like
from .._number.space import Space
from .dependence import mend, spoiled
from .perturbation import perturbation, read_result, seeded_entries, standard_for
from .trees import answered
from .verification import checked_call

# Past this many coefficients in x, a NaN from an infinite slope is left as it is.
MAX_MARKED_ENTRIES = 100_000_000


def in_one_pass(
    f: Callable[..., Any],
    x: Any,
    given: Any,
    args: tuple[Any, ...],
    order: int,
    finish: Callable[[Any], Any],
) -> Any:
    """``finish`` gets each result's derivatives, with its axes and then ``order`` flat ones."""
    with perturbation(GradedAlgebra.multivariate(max(x.size, 1), order)) as space:
        point = _seeded_vector(space, x)
        if not layout.is_in_c_order(x):
            point = like(point, layout.like(rows_of(point), value_of(x)))
        return answered(
            lambda y, f: finish(read_tensor(y, f, space, x, args, order)),
            checked_call(f, [point], [given], args),
            f,
        )


def read_partials(
    space: Space,
    point: Sequence[Number],
    entries: Sequence[Any],
    args: tuple[Any, ...],
    y: object,
    f: Callable[..., Any],
) -> Any:
    """The rows of derivatives in y, which is f(*point, *args) for the seeded ``entries``."""
    algebra = space.algebra
    rows = read_result(y, space, point, standard_for(algebra), point[0].shape)
    if len(point) > 1:
        seed = partial(seeded_entries, entries=entries)
        mend(rows, lambda *x: f(*x, *args), algebra, seed, standard_readout(algebra))
    return rows


def read_tensor(
    y: object, f: Callable[..., Any], space: Space, x: Any, args: tuple[Any, ...], order: int
) -> Any:
    """The derivatives in y, which is f(x, *args) on dense Numbers of this space."""
    algebra = space.algebra
    rows = read_result(y, space, [unify([value_of(x)])[0]], standard_for(algebra))
    if x.size > 1 and (is_spoiled := spoiled(rows)) is not None:
        _mend_vector(rows, is_spoiled, lambda point: f(point, *args), x, order)
    tensor = Partials(algebra, rows).tensor(order)[(slice(x.size),) * order]
    return np.moveaxis(tensor, range(order), range(-order, 0)).copy()


def shaped(tensor: Any, variables: Shape, order: int, *, is_scalar: bool) -> Any:
    """Give each flat axis the variables' shape. A gradient ``is_scalar``, and has no others."""
    shape = tensor.shape[:-order]
    if is_scalar and math.prod(shape) != 1:
        raise ValueError(f"gradient needs a scalar f, not one of shape {shape}; use ta.jacobian")
    return tensor.reshape((() if is_scalar else shape) + variables * order)[()]


def _mend_vector(
    rows: NDArray[Any],
    is_spoiled: NDArray[np.bool_],
    f: Callable[[Number], Any],
    x: Any,
    order: int,
) -> None:
    """Marks take the full algebra, so only the variables of the spoiled partials are perturbed."""
    whole = GradedAlgebra.multivariate(x.size, order)
    spoiled_rows: Any = is_spoiled.reshape(len(rows), -1).any(axis=1)
    chosen = np.flatnonzero(
        sum(
            spoiled_rows[multi_index.tensor_rows(whole, k)].reshape(x.size, -1).any(axis=1)
            for k in range(1, order + 1)
        )
    )
    algebra = GradedAlgebra.multivariate(len(chosen), order)
    if algebra.dimension * x.size > MAX_MARKED_ENTRIES:
        return

    def seed(space: Space) -> list[Number]:
        data = np.zeros((algebra.dimension, x.size), rows.dtype if np.iscomplexobj(x) else float)
        data[0], data[range(1, len(chosen) + 1), chosen] = x.ravel(), 1
        return [wrap(space, data.reshape(len(data), *x.shape))]

    places = Monomials(len(chosen), order).substituted(Monomials(x.size, order), chosen)
    part = rows[places]
    mend(part, f, algebra, seed, standard_readout(algebra))
    rows[places] = part


def _seeded_vector(space: Space, x: Any) -> Number:
    outer, (rows,) = align([x])
    data = zeros_like(rows, (space.algebra.dimension, *x.shape))
    steps = data.reshape(len(data), x.size)
    steps[range(1, x.size + 1), range(x.size)] += 1
    if outer is None:
        data[0] = rows[0]
        return wrap(space, data)
    result: Number = wrap(space, data) + x
    return result
