"""Whose perturbations a Number carries.

Each driver call opens a level with an algebra of its own; Numbers that a user makes share
level 0. A space is a set of levels, and its algebra is their tensor product.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial, reduce
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .._algebra.marked import MarkedAlgebra
from .._settings import USES_KERNELS
from . import core
from .scalars import zeros_like

if USES_KERNELS:
    from .._backends.kernels.eager import point_program

USER = 0


class Doubt(NamedTuple):
    """A note on a level, as `doubts` explains."""

    event: str  # what happened and where, with the remedy
    is_grave: bool  # derivatives may be lost; otherwise they follow the values, right or wrong
    loop: str = ""  # the event of a loop that may be a search; ``event`` too, if that is all


class Space(core.SpaceCore):
    """A level, or the join of the levels in ``parts``. Numbers of one object combine fastest.

    A level's ``tag`` grows with the time of its opening. Until it ``is_closed``, ``joins``
    keeps the spaces in which it is the innermost. ``programs`` serve its single Numbers.
    """

    __slots__ = ()
    doubt: Doubt | None
    number_type: ClassVar[Any] = None  # a subclass of Number that holds objects, if not Number
    is_inherited: ClassVar[bool] = False  # whether a join with this level takes its class
    is_live = False  # whether this is a level whose Numbers are places in a graph

    @property
    def levels(self) -> tuple[Space, ...]:
        return self.parts or (self,)

    def saw(self, size: int) -> None:
        """Hear of a large Number, with so many coefficients."""

    def foresee(self, arrays: Sequence[NDArray[Any]]) -> None:
        """Hear of the rows of some operands, before their result takes memory."""


def user_space(algebra: GradedAlgebra) -> Space:
    space: Space | None = algebra.cache.get("space")
    if space is None:
        space = Space()
        space.algebra = algebra
        if USES_KERNELS and type(algebra) is not MarkedAlgebra:
            space.programs = core.PointPrograms(algebra.dimension, partial(point_program, algebra))
        space = algebra.cache.setdefault("space", space)
    return space


def of_levels(levels: tuple[Space, ...]) -> Space:
    if any(level.is_closed for level in levels):
        raise ValueError(
            "a Number has outlived the driver call that made it, and its derivatives mean "
            "nothing here; return it from f, or keep only its .value"
        )
    innermost = levels[-1]
    if len(levels) == 1:
        return innermost
    known: dict[tuple[Space, ...], Space] = innermost.joins or {}
    if levels not in known:
        own = next((type(level) for level in levels if level.is_inherited), Space)
        space = known[levels] = own()
        space.algebra = reduce(GradedAlgebra.tensor, (level.algebra for level in levels))
        space.parts, space.programs = levels, user_space(space.algebra).programs
        innermost.joins = known
    return known[levels]


def join(spaces: Iterable[Space]) -> Space:
    """The smallest space that holds all of these."""
    first, *others = spaces
    if all(space is first for space in others):
        return first
    levels: dict[int, Space] = {}
    for space in (first, *others):
        for level in space.levels:
            kept = levels.setdefault(level.tag, level)
            if kept is not level and kept.algebra != level.algebra:
                raise ValueError(
                    f"Numbers of {kept.algebra} and of {level.algebra} do not mix; make both in "
                    "one algebra, with ta.variables for several variables"
                )
    return of_levels(tuple(levels[tag] for tag in sorted(levels)))


def embed(data: NDArray[Any], source: Space | None, target: Space) -> NDArray[Any]:
    """Return rows of ``source``, or a row of plain values, as rows of ``target``."""
    if source is target or (source and len(source.levels) == len(target.levels)):
        return data
    result = zeros_like(data, (target.algebra.dimension, *data.shape[1:]))
    if source is None:
        result[0] = data[0]
        return result
    tags = {level.tag for level in source.levels}
    places = _grid(target)[tuple(slice(None) if own.tag in tags else 0 for own in target.levels)]
    result[places] = data[_grid(source)]
    return result


def split(data: NDArray[Any], space: Space, level: Space) -> tuple[NDArray[Any], Space | None]:
    """Put one level's rows on the first axis, and those of the space left on the second."""
    others = tuple(own for own in space.levels if own is not level)
    if not others:
        return data[:, None], None
    rest = of_levels(others)
    rows = np.moveaxis(_grid(space), space.levels.index(level), 0)
    return data[rows.reshape(len(rows), -1)[:, np.argsort(_grid(rest), axis=None)]], rest


def _grid(space: Space) -> NDArray[np.int32]:
    """The row of each product of basis elements, with an axis for each level."""
    flat = np.zeros((), np.int64)
    for level in space.levels:
        flat = np.add.outer(flat * level.algebra.dimension, level.algebra.flat_indices)
    return space.algebra.rows[flat]
