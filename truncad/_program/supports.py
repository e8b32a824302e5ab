"""Which variables each node of a schedule depends on.

A kernel computes every row, so an infinite slope would leave 0 × ∞ in those of other variables.
"""

import operator
from collections.abc import Iterable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from .._algebra import multi_index
from .schedule import Schedule
from .tape import Node

NO_ROWS = np.zeros(0, np.int32)
NO_GROUPS: frozenset[int] = frozenset()
SUMS = "linear", "select", "with_value", "guard", "merge", "clear_below", "component", "twin"
PRODUCTS = "multiply", "square", "divide", "chain", "chain_over"
# With more groups than these allow, a node is taken for a function of all its variables.
MAX_GROUPS, MAX_GROUP_ENTRIES = 4096, 50_000_000


class Supports:
    def __init__(self, schedule: Schedule) -> None:
        self._algebra = algebra = schedule.algebra
        self._variables: dict[Node, frozenset[int]] = {}
        self._absent: dict[frozenset[int], NDArray[np.int32]] = {}
        if not schedule.is_confined or algebra.is_truncated:
            return
        for node in schedule.nodes:
            if node.op == "variable":
                parts = [multi_index.variables_of(algebra, row) for row, _ in node.detail]
                self._variables[node] = frozenset().union(*parts)
            elif node.top:
                sets = [self._variables.get(operand, frozenset()) for operand in node.operands]
                self._variables[node] = frozenset().union(*sets)

    def absent_rows(self, node: Node) -> NDArray[np.int32]:
        """The rows, in order, that the node's kernel may spoil and that must be zero."""
        is_safe = node.op == "linear" and np.isfinite(node.alpha + node.beta)
        if node not in self._variables or is_safe:
            return NO_ROWS
        variables = self._variables[node]
        if variables not in self._absent:
            present = np.zeros(multi_index.variable_count(self._algebra), bool)
            present[list(variables)] = True
            within = multi_index.rows_within(self._algebra, present)
            self._absent[variables] = np.flatnonzero(~within).astype(np.int32)
        return self._absent[variables]


def possible_rows(schedule: Schedule) -> list[NDArray[np.bool_]]:
    """For each result, the rows that can be non-zero on some path, the rare ones included.

    A node is a sum of terms, each a function of one group of variables. A group is a bit mask.
    """
    algebra = schedule.algebra
    most = max(1, min(MAX_GROUPS, MAX_GROUP_ENTRIES // algebra.dimension))
    groups: dict[Node, frozenset[int]] = {}
    for node in schedule.nodes:
        if node.op == "variable":
            rows = (multi_index.variables_of(algebra, row) for row, _ in node.detail)
            groups[node] = frozenset([_joined(1 << v for variables in rows for v in variables)])
        elif node.top:
            groups[node] = _groups(node.op, [groups.get(x, NO_GROUPS) for x in node.operands], most)
    variables = range(multi_index.variable_count(algebra))
    found = []
    for node in schedule.results:
        own = [0, *groups.get(node, NO_GROUPS)]
        present = np.array([[group >> v & 1 for group in own] for v in variables], bool)
        within = np.asarray(multi_index.rows_within(algebra, present).any(axis=1))
        found.append(within & (algebra.degrees <= node.top))
    return found


def _groups(op: str, operands: list[frozenset[int]], most: int) -> frozenset[int]:
    a, b = operands[0], operands[1] if len(operands) > 1 else operands[0]
    if op in ("divide", "chain_over") and b:
        b = frozenset([_joined(b)])
    if op in SUMS:
        result = frozenset().union(*operands)
    elif op in PRODUCTS and len(a) * len(b) <= most:
        result = frozenset(x | y for x in a for y in b) or a | b
    else:
        result = frozenset([_joined(group for each in operands for group in each)])
    return result if len(result) <= most else frozenset([_joined(result)])


def _joined(groups: Iterable[int]) -> int:
    return reduce(operator.or_, groups, 0)
