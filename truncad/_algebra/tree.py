"""The basis of a monomial algebra as a tree: a monomial is its parent times its last variable."""

from typing import NamedTuple, cast

import numpy as np

from .graded import GradedAlgebra
from .monomials import Indices, Monomials


class Walk(NamedTuple):
    """The order of Horner's rule, in which a monomial follows all its descendants.

    A branch is (row, parent, variable, degree, is a leaf, is the first child to be visited).
    """

    branches: Indices
    depth: int  # the most partial sums that are held at once


def tree_of(algebra: GradedAlgebra) -> tuple[Indices, Indices]:
    """For each row, that of its parent and its last variable."""
    if "tree" not in algebra.cache:
        parents, variables = np.zeros((2, 1), np.int32)
        begin = 0
        for factor in cast("tuple[Monomials, ...]", algebra.factors):
            parent, last, _ = factor.tree
            grown = np.add.outer(np.arange(len(parents)) * factor.dimension, parent)
            grown[:, 0] = parents * factor.dimension
            parents = grown.ravel()
            variables = np.where(factor.degrees > 0, begin + last, variables[:, None]).ravel()
            begin += factor.variables
        order = algebra.flat_indices
        algebra.cache["tree"] = algebra.rows[parents[order]], variables[order]
    tree: tuple[Indices, Indices] = algebra.cache["tree"]
    return tree


def walk_of(algebra: GradedAlgebra, top: int) -> Walk:
    """Through the monomials of degree 1 to ``top``. Later rows come before their siblings."""
    if ("walk", top) not in algebra.cache:
        algebra.cache["walk", top] = _walk(algebra, algebra.starts[top + 1])
    walk: Walk = algebra.cache["walk", top]
    return walk


def _walk(algebra: GradedAlgebra, size: int) -> Walk:
    parents, variables = tree_of(algebra)
    children: dict[int, list[int]] = {}
    for row, parent in enumerate(parents[1:size].tolist(), start=1):
        children.setdefault(parent, []).append(row)
    downwards, pending = [], [0]
    while pending:
        downwards.append(pending.pop())
        pending += reversed(children.get(downwards[-1], []))
    rows = np.array(downwards[:0:-1], np.int32)
    is_leaf = ~np.isin(rows, list(children))
    is_first = np.isin(rows, [own[-1] for own in children.values()])
    held = np.cumsum(is_leaf.astype(int) - ~is_first) + ~is_first
    columns = rows, parents[rows], variables[rows], algebra.degrees[rows], is_leaf, is_first
    return Walk(np.stack(columns, axis=1).astype(np.int32), int(held.max(initial=0)))


def raised_rows(algebra: GradedAlgebra, variable: int) -> tuple[Indices, Indices, Indices]:
    """The rows whose product with a variable survives, those of the products, and its power there.

    The factors up to the variable's own must be monomials.
    """
    key = "raised", variable
    if key not in algebra.cache:
        before = 1
        for factor in cast("tuple[Monomials, ...]", algebra.factors):
            if variable < factor.variables:
                break
            variable, before = variable - factor.variables, before * factor.dimension
        grid, raised = algebra.rows.reshape(before, factor.dimension, -1), factor.shifts[variable]
        lower, upper = grid[:, : len(raised)], grid[:, raised]
        powers = factor.degrees_in(np.arange(factor.variables) == variable)[raised, None]
        parts = lower, upper, np.broadcast_to(powers, lower.shape)
        algebra.cache[key] = tuple(part.ravel() for part in parts)
    rows: tuple[Indices, Indices, Indices] = algebra.cache[key]
    return rows
