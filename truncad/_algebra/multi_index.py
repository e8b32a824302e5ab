"""The rows of a monomial algebra as multi-indices, and as partial derivatives."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from .graded import GradedAlgebra
from .monomials import Monomials


def _factors(algebra: GradedAlgebra) -> tuple[Monomials, ...]:
    return cast("tuple[Monomials, ...]", algebra.factors)


def variable_count(algebra: GradedAlgebra) -> int:
    return sum(factor.variables for factor in _factors(algebra))


def row_of(algebra: GradedAlgebra, exponents: Sequence[int]) -> int | None:
    """Return the row of a monomial, or None if the algebra cuts it off."""
    flat = begin = 0
    for factor in _factors(algebra):
        row = factor.row_of(exponents[begin : begin + factor.variables])
        if row is None:
            return None
        flat, begin = flat * factor.dimension + row, begin + factor.variables
    return int(algebra.rows[flat])


def exponents_of(algebra: GradedAlgebra, row: int) -> tuple[int, ...]:
    exponents = [0] * variable_count(algebra)
    for variable in variables_of(algebra, row):
        exponents[variable] += 1
    return tuple(exponents)


def variables_of(algebra: GradedAlgebra, row: int) -> tuple[int, ...]:
    """A monomial's variables in order, each as often as its power."""
    flat, first = int(algebra.flat_indices[row]), variable_count(algebra)
    variables: list[int] = []
    for factor in reversed(_factors(algebra)):
        flat, own = divmod(flat, factor.dimension)
        first -= factor.variables
        variables[:0] = [first + i for i in factor.variables_of(own)]
    return tuple(variables)


def product_row(algebra: GradedAlgebra, i: int, j: int) -> int | None:
    """The row of the product of two monomials, or None if the algebra cuts it off."""
    variables, flat, first = sorted(variables_of(algebra, i) + variables_of(algebra, j)), 0, 0
    for factor in _factors(algebra):
        own = [v - first for v in variables if first <= v < first + factor.variables]
        if len(own) > factor.top:
            return None
        flat = flat * factor.dimension + factor.row_of_variables(own)
        first += factor.variables
    return int(algebra.rows[flat])


def rows_within(algebra: GradedAlgebra, present: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each row, whether all its variables are present. Further axes carry over."""
    rest, begin = present.shape[1:], 0
    flat = np.ones((1, *rest), bool)
    for factor in _factors(algebra):
        own = factor.within(present[begin : begin + factor.variables])
        flat = (flat[:, None] & own).reshape(len(flat) * len(own), *rest)
        begin += factor.variables
    return flat[algebra.flat_indices]


def generator_rows(algebra: GradedAlgebra) -> list[int | None]:
    """The row of each ε_i; None for a variable of order 0."""
    rows = iter(range(1, algebra.dimension))
    return [next(rows) if f.top else None for f in _factors(algebra) for _ in range(f.variables)]


def factorials(algebra: GradedAlgebra) -> NDArray[np.object_]:
    """The exact integers that turn Taylor coefficients into derivatives."""
    return algebra.combined(np.multiply, [f.factorials() for f in _factors(algebra) if f.top])


def complete_order(algebra: GradedAlgebra) -> int:
    """The highest order of which the algebra holds every partial derivative."""
    return min(factor.top for factor in _factors(algebra))


def tensor_rows(algebra: GradedAlgebra, order: int) -> NDArray[np.int32]:
    """The row of ε_i ε_j … at [i, j, …], for an order up to the complete one."""
    return product_rows(algebra, [np.arange(variable_count(algebra))] * order)


def product_rows(algebra: GradedAlgebra, choices: Sequence[NDArray[np.intp]]) -> NDArray[np.int32]:
    """The row of a product of one variable from each choice, with an axis for each choice."""
    flat, begin = np.zeros([len(choice) for choice in choices], np.int32), 0
    for factor in _factors(algebra):
        rows = np.zeros((), np.int32)
        for choice in reversed(choices):
            is_own = (begin <= choice) & (choice < begin + factor.variables)
            grown = np.repeat(rows[None], len(choice), axis=0)
            if is_own.any():
                grown[is_own] = factor.shifts[choice[is_own] - begin][:, rows]
            rows = grown
        flat, begin = flat * factor.dimension + rows, begin + factor.variables
    return algebra.rows[flat]


def degrees_in(algebra: GradedAlgebra, counted: NDArray[np.bool_]) -> NDArray[np.int32]:
    """For each row, its degree in some of the variables."""
    flat, begin = np.zeros(1, np.int32), 0
    for factor in _factors(algebra):
        own = factor.degrees_in(counted[begin : begin + factor.variables])
        flat, begin = np.add.outer(flat, own).ravel(), begin + factor.variables
    return flat[algebra.flat_indices]
