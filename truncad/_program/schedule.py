"""What to run of a tape: the nodes that its results need, with offsets fused into products."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .tape import Node, Tape


class Pick(NamedTuple):
    result: int
    row: int


class Schedule(NamedTuple):
    """Each output is a row k of a result, times ``factors[k]``."""

    algebra: GradedAlgebra
    inputs: list[Node]
    nodes: list[Node]
    results: list[Node]
    factors: NDArray[np.float64] | None
    is_confined: bool = False  # a node is exactly zero in the rows of the variables that it lacks
    status: Node | None = None  # a value that is not 0 at the points that fail
    picks: Sequence[Pick] | None = None  # the outputs, if they are not all rows, results fastest
    defers_top: bool = False  # for straight-line code, as `deferral` explains; it rounds otherwise

    @property
    def out_rows(self) -> int:
        return self.algebra.dimension * len(self.results) if self.picks is None else len(self.picks)

    def outputs(self) -> Sequence[Pick]:
        if self.picks is not None:
            return self.picks
        results = range(len(self.results))
        return [Pick(at, row) for row in range(self.algebra.dimension) for at in results]


class Equation:
    """What a node "solve" finds a root of.

    The residual's inputs are the unknowns, which are its variables to order 1, then parameters.
    """

    def __init__(self, residual: Schedule, size: int, is_bracketed: bool) -> None:
        self.residual, self.size, self.is_bracketed = residual, size, is_bracketed

    @property
    def result_count(self) -> int:
        """The root, then the inverse Jacobian by rows."""
        return self.size + self.size**2


def schedule(
    tape: Tape,
    results: list[Node],
    factors: NDArray[np.float64] | None = None,
    status: Node | None = None,
) -> Schedule:
    """This rewrites nodes, so the tape is of no further use."""
    uses = Counter([*results, *filter(None, [status])])
    needed: list[Node] = []
    for node in reversed(tape.nodes):
        if node.op == "enter" and needed[-1].op == "leave" and needed[-1].operands[0] is node:
            needed.pop()  # nothing between the two is needed
        elif node in uses or node.op == "leave":
            uses.update(node.operands)
            needed.append(node)
    absorbed = set()
    guarded = 0
    for node in reversed(needed):
        guarded += (node.op == "guard") - (node.op == "merge")
        if node.op == "linear" and len(node.operands) == 1 and node.alpha == 1 and not guarded:
            (product,) = node.operands
            is_product = product.op in ("multiply", "square") and not product.has_offset
            if is_product and uses[product] == 1:
                node.op, node.operands = product.op, product.operands
                absorbed.add(product)
    nodes = [node for node in reversed(needed) if node not in absorbed]
    is_confined = tape.algebra.is_monomial and not any(node.top for node in tape.inputs)
    return Schedule(tape.algebra, tape.inputs, nodes, results, factors, is_confined, status)
