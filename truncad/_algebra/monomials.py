"""The algebra of polynomials in several variables, cut off at a total degree."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
# Arrays i, j, k and w, for basis i × basis j ∋ w × basis k. w is None where all are 1.
Products = tuple[Indices, Indices, Indices, NDArray[Any] | None]


class Monomials:
    """The basis goes by degree, then lexicographically: 1, x, y, x², xy, y², …

    A monomial is kept as its parent times its last variable, since a matrix of exponents
    would not fit in memory for a thousand variables.
    """

    def __init__(self, variables: int, top: int) -> None:
        self.variables, self.top = variables, top
        self.dimension = math.comb(variables + top, top)
        self.product_count = math.comb(2 * variables + top, top)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Monomials) and self.state() == other.state()

    def __hash__(self) -> int:
        return hash((self.variables, self.top))

    def __reduce__(self) -> tuple[object, ...]:
        return Monomials, (self.variables, self.top)

    def __repr__(self) -> str:
        if self.variables == 1:
            return f"truncated({self.top})"
        return f"multivariate({self.variables}, {self.top})"

    def state(self) -> tuple[Any, ...]:
        return "monomials", self.variables, self.top

    @cached_property
    def starts(self) -> list[int]:
        """The first row of each degree, then the dimension."""
        return [0, *(math.comb(self.variables + d, d) for d in range(self.top + 1))]

    @cached_property
    def degrees(self) -> Indices:
        return np.repeat(np.arange(self.top + 1, dtype=np.int32), np.diff(self.starts))

    @cached_property
    def tree(self) -> tuple[Indices, Indices, Indices]:
        """Each monomial's parent, last variable, and the row of its product with that."""
        parent, last, first_child = np.zeros((3, self.dimension), np.int32)
        for degree in range(self.top):
            begin, end, stop = self.starts[degree : degree + 3]
            children = self.variables - last[begin:end]
            first_child[begin:end] = end + np.cumsum(children) - children
            parent[end:stop] = parents = np.repeat(np.arange(begin, end), children)
            last[end:stop] = np.arange(end, stop) - first_child[parents] + last[parents]
        return parent, last, first_child

    def substituted(self, target: "Monomials", variables: NDArray[Any]) -> Indices:
        """The rows in ``target`` of each monomial, with ``variables[v]`` for variable v.

        Further axes of ``variables`` give further axes of the result.
        """
        parent, last, _ = self.tree
        rows = np.zeros((self.dimension, *variables.shape[1:]), np.int32)
        for begin, end in zip(self.starts[1:], self.starts[2:]):
            rows[begin:end] = target.shifts[variables[last[begin:end]], rows[parent[begin:end]]]
        return rows

    def row_of(self, exponents: Sequence[int]) -> int | None:
        """Return the row of a monomial, or None if it is past the top degree."""
        if sum(exponents) > self.top:
            return None
        return self.row_of_variables([v for v, count in enumerate(exponents) for _ in range(count)])

    def row_of_variables(self, variables: Sequence[int]) -> int:
        """The inverse of `variables_of`."""
        _, last, first_child = self.tree
        row = 0
        for variable in variables:
            row = int(first_child[row]) + variable - int(last[row])
        return row

    def variables_of(self, row: int) -> list[int]:
        """A monomial's variables in order, each as often as its power."""
        parent, last, _ = self.tree
        variables = []
        while row:
            variables.append(int(last[row]))
            row = parent[row]
        return variables[::-1]

    def within(self, present: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each monomial, whether all its variables are present. Further axes carry over."""
        parent, last, _ = self.tree
        result = np.ones((self.dimension, *present.shape[1:]), bool)
        for begin, end in zip(self.starts[1:], self.starts[2:]):
            result[begin:end] = result[parent[begin:end]] & present[last[begin:end]]
        return result

    def degrees_in(self, counted: NDArray[np.bool_]) -> Indices:
        """For each monomial, its degree in some of the variables."""
        parent, last, _ = self.tree
        result = np.zeros(self.dimension, np.int32)
        for begin, end in zip(self.starts[1:], self.starts[2:]):
            result[begin:end] = result[parent[begin:end]] + counted[last[begin:end]]
        return result

    def factorials(self) -> NDArray[np.object_]:
        """The product of the factorials of each monomial's exponents, as exact integers."""
        parent, last, _ = self.tree
        repeats = np.zeros(self.dimension, np.int64)
        result = np.ones(self.dimension, object)
        for begin, end in zip(self.starts[1:], self.starts[2:]):
            parents = parent[begin:end]
            repeats[begin:end] = 1 + repeats[parents] * (last[parents] == last[begin:end])
            result[begin:end] = result[parents] * repeats[begin:end].astype(object)
        return result

    def product_rows(self, up_to_degree: int) -> list[Indices]:
        """For each monomial i, the rows of its products with monomials 0, 1, … that survive."""
        parent, last, _ = self.tree
        rows = [np.arange(self.dimension, dtype=np.int32)]
        for i in range(1, self.starts[up_to_degree + 1]):
            partners = self.starts[self.top - int(self.degrees[i]) + 1]
            rows.append(self.shifts[last[i]].take(rows[parent[i]][:partners]))
        return rows

    def products(self) -> Products:
        rows = self.product_rows(self.top)
        i = np.repeat(np.arange(self.dimension, dtype=np.int32), [len(row) for row in rows])
        j = np.concatenate([np.arange(len(row), dtype=np.int32) for row in rows])
        return i, j, np.concatenate(rows), None

    @cached_property
    def shifts(self) -> Indices:
        """The row of variable v times monomial m, at [v, m]."""
        parent, last, first_child = self.tree
        shifted = np.zeros((self.variables, self.starts[-2]), np.int32)
        variable = np.arange(self.variables, dtype=np.int32)[:, None]
        for begin, end in zip(self.starts, self.starts[1:-1]):
            own = last[begin:end]
            # A variable before the last one goes into the parent, and the last one follows.
            inner = shifted[:, parent[begin:end]]
            shifted[:, begin:end] = np.where(
                variable >= own,
                first_child[begin:end] + variable - own,
                first_child[inner] + own - last[inner],
            )
        return shifted
