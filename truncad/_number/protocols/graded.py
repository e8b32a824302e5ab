"""Products of whole arrays, degree by degree, so that BLAS does the arithmetic."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._algebra import GradedAlgebra

Rows = NDArray[Any]  # of coefficients or of values, for some or all basis elements
Product = Callable[[Rows, Rows], Rows]


def components(algebra: GradedAlgebra) -> Iterator[tuple[int, slice]]:
    """Yield each positive degree with its rows."""
    for degree in range(1, algebra.top + 1):
        yield degree, slice(*algebra.starts[degree : degree + 2])


def add_cross_terms(
    algebra: GradedAlgebra,
    degree: int,
    total: Rows,
    a: Rows,
    b: Rows,
    product: Product = np.matmul,
) -> Rows:
    """Add to ``total``, the rows of one degree, the terms of a·b that involve no value.

    a and b have one number of axes, and ``product`` broadcasts over the first.
    """
    if algebra.is_truncated:
        if degree > 1:
            total += product(a[1:degree], b[degree - 1 : 0 : -1]).sum(axis=0)
        return total
    table = algebra.cross_table
    begin, end = table.segment_starts[degree : degree + 2]
    for i, first, offset, count in table.segments[begin:end].tolist():
        run = slice(offset, offset + count)
        partners = slice(first, first + count) if table.partners is None else table.partners[run]
        terms = product(a[i : i + 1], b[partners])
        if first != i:
            terms = terms + product(a[partners], b[i : i + 1])
        if table.weights is not None:
            terms = (terms.T * table.weights[run].astype(terms.dtype)).T
        targets = table.targets[run] - algebra.starts[degree]
        if algebra.is_monomial:  # no target repeats
            total[targets] += terms
        else:
            np.add.at(total, targets, terms)
    return total


def multiplied(algebra: GradedAlgebra, a: Rows, b: Rows, product: Product = np.matmul) -> Rows:
    """Return the rows of a·b. Either may be just a row of values."""
    if len(a) == 1 or len(b) == 1:
        return product(a, b)
    result = product(a[:1], b)
    result[1:] += product(a[1:], b[:1])
    for degree, rows in components(algebra):
        add_cross_terms(algebra, degree, result[rows], a, b, product)
    return result


def cross_product(algebra: GradedAlgebra, a: Rows, b: Rows) -> Rows:
    """Return the rows of a @ b for values of zero, which no inf or NaN then multiplies."""
    result = np.zeros((len(a), *np.matmul(a[0], b[0]).shape), np.result_type(a, b))
    for degree, rows in components(algebra):
        add_cross_terms(algebra, degree, result[rows], a, b)
    return result
