"""Cutting a batch into pieces of bounded size, for the work that needs temporary arrays."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._program.failure import Failed

# Numbers in the temporary arrays of one piece.
SLAB_ENTRIES = 500_000
# Smaller arrays are converted whole, and larger ones piece by piece.
SMALL = 10_000


def slabs(shape: tuple[int, ...], points: int) -> Iterator[tuple[slice, ...]]:
    """Yield indices that cover ``shape``, each with at most ``points`` points."""
    steps = []
    for length in reversed(shape):
        steps.append(max(1, min(length, points)))
        points //= max(1, length)
    cuts = [
        [slice(first, first + step) for first in range(0, max(1, length), step)]
        for length, step in zip(shape, reversed(steps))
    ]
    return itertools.product(*cuts)


@contextmanager
def located(
    index: tuple[slice, ...], own: tuple[int, ...], shape: tuple[int, ...]
) -> Iterator[None]:
    """Count a point that fails in a slab, whose shape is ``own``, among all the points."""
    try:
        yield
    except Failed as failed:
        place = [cut.start + i for cut, i in zip(index, np.unravel_index(failed.point, own))]
        raise Failed(
            int(np.ravel_multi_index(place, shape)) if shape else 0, failed.status
        ) from None


def fill_by_slabs(
    compute: Callable[[list[NDArray[Any]]], NDArray[Any]],
    arrays: Sequence[NDArray[Any]],
    shape: tuple[int, ...],
    rows: int,
    allocate: Callable[[np.dtype[Any]], NDArray[Any]],
) -> NDArray[Any]:
    """Join what ``compute`` gives for pieces of the arrays, whose axes end its result's."""
    spread: list[Any] = [np.broadcast_to(x, shape) for x in arrays]
    out: Any = None
    for index in slabs(shape, max(1, SLAB_ENTRIES // (rows + len(arrays)))):
        pieces = [x[(*index, ...)] for x in spread]
        with located(index, pieces[0].shape, shape):
            piece = compute(pieces)
        if out is None:
            out = allocate(piece.dtype)
        elif not np.can_cast(piece.dtype, out.dtype):
            out = out.astype(piece.dtype)
        out[(..., *index)] = piece
    return out


def fill_converted(
    fill: Callable[[list[NDArray[Any]], tuple[int, ...], NDArray[Any]], None],
    arrays: Sequence[NDArray[Any]],
    shape: tuple[int, ...],
    out: NDArray[Any],
    *,
    dtypes: Sequence[np.dtype[Any]],
    rows: int,
    has_temporaries: bool,
) -> None:
    """Call ``fill(arrays, shape, out)``, by slabs if it cannot take them as they are.

    It needs them aligned and of ``dtypes``, whose last is for out, and out in C order.
    """

    def compute(pieces: list[NDArray[Any]]) -> NDArray[Any]:
        own = pieces[0].shape
        part = np.empty(out.shape[: out.ndim - len(shape)] + own, dtypes[-1])
        fill(list(map(_converted, pieces, dtypes)), own, part)
        return part

    given = [_converted(x, dtype) if x.size < SMALL else x for x, dtype in zip(arrays, dtypes)]
    if out.flags.c_contiguous and all(map(_suits, [*given, out], dtypes)) and not has_temporaries:
        fill(given, shape, out)
    else:
        fill_by_slabs(compute, given, shape, rows, lambda _: out)


def _suits(x: NDArray[Any], dtype: np.dtype[Any]) -> bool:
    return x.dtype == dtype and x.flags.aligned


def _converted(x: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    return x if _suits(x, dtype) else x.astype(dtype)
