"""What every driver does: perturb a point in a level of its own, and take the result apart."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra, multi_index
from .._number import Number, layout
from .._number.access import promise_of, rows_of, space_of
from .._number.operands import (
    align,
    broadcast_rows,
    common_shape,
    operand,
    stack,
    value_of,
    wrap,
    wrap_if,
)
from .._number.readout import Readout, standard_readout
from .._number.scalars import FLOAT, NotNumeric, spread_nan, unify, zeros_like
from .._number.space import USER, Space, embed, join, split, user_space
from .._settings import USES_KERNELS
from .foreign_errors import explain as explain

if USES_KERNELS:
    from .._number import promises

# A seed has one readout for floats, and an exact one for objects.
ReadoutFor: TypeAlias = Callable[[np.dtype[Any]], Readout]


def standard_for(algebra: GradedAlgebra) -> ReadoutFor:
    return lambda _: standard_readout(algebra)


def seeded(space: Space, x: Any, seed: NDArray[Any], direction: Any = None) -> Number:
    """Return x + h · direction, where ``seed`` holds the first rows of h."""
    x, direction = operand(x), operand(1 if direction is None else direction)
    result: Number = layout.pointwise(partial(_seeded, space, seed), x, direction)
    return result


def _seeded(space: Space, seed: NDArray[Any], x: Any, direction: Any) -> Number:
    shape = common_shape([x.shape, direction.shape])
    if isinstance(x, Number) or isinstance(direction, Number):
        outer, (x_rows, along) = align([x, direction], full=True)
        x_rows, along, seed = unify([x_rows, along, seed])
        step = seeded(space, zeros_like(seed, ()), seed) * wrap(outer, along)
        result: Number = wrap(outer, x_rows) + step
        return result
    x, direction, seed = unify([x, direction, seed])
    if USES_KERNELS and not direction.shape and direction.dtype == FLOAT:
        waiting = promises.seeded(space, x, seed, float(direction))
        if waiting is not None:
            return waiting
    data = zeros_like(seed, (space.algebra.dimension, *shape))
    data[0, ...] = x
    for row in np.flatnonzero(seed != 0):
        data[row, ...] = direction * seed[row, ...]
    return wrap(space, data)


def seeded_entries(space: Space, entries: Sequence[Any]) -> tuple[Number, ...]:
    """Return xᵢ + εᵢ for each entry, broadcast to one shape."""
    operands = [operand(x) for x in entries]
    shape = common_shape([x.shape for x in operands])
    if not any(isinstance(x, Number) for x in operands):
        operands = unify(operands)
    return tuple(
        seeded(space, np.broadcast_to(x, shape), np.arange((row or 0) + 1) == (row or -1))
        for x, row in zip(operands, multi_index.generator_rows(space.algebra))
    )


def unperturbed(x: Any) -> Any:
    """Check a point that is about to get the ε that all of a user's own Numbers share."""
    x = operand(x)
    if isinstance(x, Number) and space_of(x).levels[0].tag == USER:
        raise TypeError(
            "x is a Number already, and a second ε would be confused with its own; "
            "nest calls of ta.derivatives, or use ta.variables"
        )
    return x


def checked_args(args: object) -> tuple[Any, ...]:
    if not isinstance(args, (tuple, list)):
        raise TypeError(f"args must be a tuple such as (a,), not {type(args).__name__}")
    return tuple(args)


def check_callable(f: object) -> None:
    if not callable(f):
        raise TypeError(f"f must be a function, not {type(f).__name__}")


def checked_result(result: object) -> Any:
    """Return f's result as an operand."""
    if result is None:
        raise TypeError("f returned None; does it lack a return statement?")
    try:
        if isinstance(result, (list, tuple)) and result:
            return stack([checked_result(item) for item in result])
        return operand(result)
    except NotNumeric as error:
        raise TypeError(
            f"f must return numbers, or a list, tuple or array of them: {error}"
        ) from None


@contextmanager
def perturbation(algebra: GradedAlgebra) -> Iterator[Space]:
    """Open a space for one driver call's Numbers."""
    space = user_space(algebra).opened()
    try:
        yield space
    except Exception as error:
        explain(error)
        raise
    finally:
        space.close()


def read_result(
    result: object,
    own: Space,
    variables: Sequence[Number | NDArray[Any]],
    readout: ReadoutFor | None,
    shape: tuple[int, ...] = (),
) -> Any:
    """Return the derivatives in f's result, or with no readout its coefficients.

    They go on the first axis of an ndarray, or of a Number if an outer call is running.
    A scalar that ignores the variables takes their kind of scalar, and ``shape``.
    """
    y, (level,) = checked_result(result), own.levels
    if isinstance(y, Number) and space_of(y) is own and (promise := promise_of(y)):
        scaling = readout and readout(FLOAT)
        if not scaling or scaling.is_scaling:
            return promise.scaled(scaling.floats if scaling else None)
    if isinstance(y, Number) and level in space_of(y).levels:
        data, space = rows_of(y), space_of(y)
    else:
        source = space_of(y) if isinstance(y, Number) else None
        data = rows_of(y) if source else y[None]
        data = unify([data, *(value_of(x).reshape(-1)[:1] for x in variables)])[0]
        if data.ndim == 1:
            data = broadcast_rows(data, shape)
        space = join([source, own]) if source else own
        data = embed(data, source, space)
    data, outer = split(data, space, level)
    if readout is None:
        data = data.copy()
        spread_nan(data)
    else:
        data = readout(data.dtype).read(data)
    return wrap_if(outer, data.swapaxes(0, 1))
