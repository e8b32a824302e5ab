"""The level of a driver call that builds a graph, and what becomes of it without one.

The graph is given up when it grows too large, or when anything asks for coefficients. If they fit,
f then goes on with dense Numbers, made from the graph. If not, it ends its run on values alone, and
the driver runs it again.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._algebra import GradedAlgebra
from ..apply import REALS
from ..hints import Shape
from ..space import Space, user_space
from .dense_rows import DenseRows
from .derivatives import Sizes
from .nodes import Ids, Node
from .sweeps import Graph

# A graph may keep this many elements and inputs, or so many for each of its largest array.
MAX_WEIGHT, WEIGHT_PER_ELEMENT = 2**24, 256
# The coefficients of all a graph's elements may take the room of so many dense arrays.
TABLE_ARRAYS = 4
VALUES = user_space(REALS)


class Outgrown(BaseException):
    """Ends a run whose dense Numbers do not fit. It is no error of f's, for f to catch."""


class GraphLevel(Space):
    """While it ``is_live``, its Numbers are places in the graph.

    After that they are ``dense``, with up to ``most_entries`` coefficients in an array; or else
    they are bare values.
    """

    __slots__ = (
        *("_algebra", "dense", "dimension", "graph", "is_live", "is_outgrown"),
        *("largest", "most_entries", "order", "room", "writes"),
    )

    def __init__(self, count: int, order: int, most_entries: int) -> None:
        plain = VALUES.opened()
        self.tag, self.programs = plain.tag, plain.programs
        self.graph, self.order, self.is_live = Graph(count), order, True
        self.largest, self.writes = count, 0  # the size of any array, and the number of writes
        self.room = MAX_WEIGHT  # the graph's weight, past which to look at the largest array
        self.dense: DenseRows | None = None
        self._algebra = REALS
        self.dimension = math.comb(count + order, order)
        self.most_entries, self.is_outgrown = most_entries, False

    @property
    def algebra(self) -> GradedAlgebra:  # type: ignore[override]
        """Whoever asks is about to work with coefficients."""
        self.give_up()
        return self._algebra

    def added(self, node: Node) -> Ids:
        if self.graph.weight > self.room:
            self.check_room()
        return self.graph.add(node)

    def check_room(self) -> None:
        self.room = MAX_WEIGHT + WEIGHT_PER_ELEMENT * self.largest
        if self.graph.weight > self.room:
            self.give_up()

    def give_up(self) -> None:
        if self.is_live:
            self.turn_dense()
            self.is_live = False

    def turn_dense(self, *, only_if_finite: bool = False) -> None:
        """Exchange the graph for dense Numbers, if they fit and its slopes are not extreme."""
        with self.graph.lock, np.errstate(all="ignore"):
            elements = max(self.largest, self.graph.size // TABLE_ARRAYS)
            if not self.is_live or elements * self.dimension > self.most_entries:
                return
            # Dense Numbers rescale where a slope leaves the float range, and nodes do not.
            sizes = Sizes.of(self.graph.nodes)
            if sizes.is_wide or (only_if_finite and not sizes.is_finite):
                return
            self._algebra = GradedAlgebra.multivariate(self.graph.count, self.order)
            self.programs = user_space(self._algebra).programs
            self.dense, self.is_live = DenseRows(self.graph, self.order), False

    def saw(self, size: int) -> None:
        if not self.dense:
            self.largest = max(self.largest, size)
        elif size > self.most_entries and not self.is_closed:
            self.is_outgrown = True
            raise Outgrown

    def foresee(self, arrays: Sequence[NDArray[Any]]) -> None:
        if self.dense:
            self.saw(self.dimension * _likely_size([array.shape[1:] for array in arrays]))

    def end(self) -> None:
        self.close()
        self.is_live, self.graph.nodes = False, []


def _likely_size(shapes: list[Shape]) -> int:
    """Of a result from such operands: they broadcast, or two share an axis that is summed over."""
    sizes = [math.prod(shape) for shape in shapes]
    try:
        return math.prod(np.broadcast_shapes(*set(shapes)))
    except ValueError:
        shared = set(shapes[0]) & set(shapes[-1]) - {0} if len(shapes) == 2 else ()
        return sizes[0] * sizes[1] // max(shared) ** 2 if shared else sum(sizes)
