"""One rule at a time on complex128 rows, by the accumulator kernel."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._algebra import GradedAlgebra
from .._program.complex_machine import PairMachine, expansion_of
from .._program.expansion import Expansion, Listing
from .._program.failure import NoRealForm
from .._program.pairs import Pair, Plane
from .._program.symbols import Graph
from .._reference.recurrences import Series
from .._rules import RULES, Rule, Term
from .._rules.powers import is_special_exponent
from .kernels import executor, runner
from .kernels.eager import useful_exponent
from .programs import kernels_program

# Past these a rule takes tenths of a second to list, which few programs would repay.
MAX_PRODUCTS, MAX_OPERATIONS = 1000, 20_000

Rows = NDArray[np.complex128]
Shape = tuple[int, ...]
Fallback = Callable[[Sequence[Rows], Shape], Rows]


def evaluate(
    rule: Rule,
    algebra: GradedAlgebra,
    operands: Sequence[Rows],
    shape: Shape,
    exponent: Any,
    by_reference: Fallback,
) -> Rows:
    """``by_reference`` takes the rare points, and the work that has no program."""
    sizes = tuple(map(len, operands))
    if RULES.get(rule.name) is not rule or max(sizes) == 1 or algebra.product_count > MAX_PRODUCTS:
        return by_reference(operands, shape)
    has_exponents = rule.name == "power" and sizes[1] == 1 and exponent is None
    exponent = useful_exponent(exponent)
    key = "complex", rule.name, sizes, exponent
    try:
        program = algebra.cache[key]
    except KeyError:
        program = algebra.cache[key] = _program(rule, algebra, sizes, exponent)
    if program is None and not has_exponents:
        return by_reference(operands, shape)
    out, doubt = np.empty((algebra.dimension, *shape), complex), np.empty(shape)
    if program is None:
        doubt.fill(1)
    else:
        parts = [part for x in operands for part in (x.real, x.imag)]
        runner.run(program, parts, shape, [out, doubt])
    if np.count_nonzero(doubt):
        is_rare = doubt != 0
        rare = [
            np.broadcast_to(np.moveaxis(x, 0, -1), (*shape, len(x)))[is_rare].T for x in operands
        ]
        if has_exponents:
            out[:, is_rare] = _by_exponent(algebra, rare[0], rare[1], by_reference)
        else:
            out[:, is_rare] = by_reference(rare, rare[0].shape[1:])
    return out


def _by_exponent(
    algebra: GradedAlgebra, base: Rows, exponent: Rows, by_reference: Fallback
) -> Rows:
    """An exponent that has a program of its own gets it, and so the bits that it has alone."""
    out, is_left = np.empty_like(base), np.ones(base.shape[1], bool)
    (row,) = exponent
    for number in filter(is_special_exponent, np.unique(row.real[row.imag == 0]).tolist()):
        own = row == number
        operands = base[:, own], exponent[:, own]
        shape = operands[0].shape[1:]
        out[:, own] = evaluate(RULES["power"], algebra, operands, shape, number, by_reference)
        is_left[own] = False
    if is_left.any():
        operands = base[:, is_left], exponent[:, is_left]
        out[:, is_left] = by_reference(operands, operands[0].shape[1:])
    return out


def _program(
    rule: Rule, algebra: GradedAlgebra, sizes: tuple[int, ...], exponent: Any
) -> executor.Program | None:
    try:
        return kernels_program(Listing(partial(_expanded, rule, algebra, sizes, exponent)))
    except NoRealForm:
        return None


def _expanded(
    rule: Rule, algebra: GradedAlgebra, sizes: tuple[int, ...], exponent: Any, graph: Graph
) -> Expansion:
    """Each operand is two inputs: the real parts of its rows, and the imaginary ones."""
    plane = Plane(graph, MAX_OPERATIONS)
    machine = PairMachine(algebra, plane, is_complex=True)
    inputs = [graph.symbol("input", detail=i) for i in range(2 * sum(sizes))]
    terms, first = [], 0
    for size in sizes:
        rows = (
            Pair(plane, inputs[first + k], inputs[first + size + k], not k) for k in range(size)
        )
        terms.append(Term(machine, Series(enumerate(rows))))
        first += 2 * size
    if exponent is not None:
        terms[-1] = terms[0].like(exponent)
    result, factors = rule.lift(*terms).series, [1.0] * algebra.dimension
    expansion = expansion_of(plane, inputs, [result], factors, is_complex=True)
    return expansion._replace(input_sizes=[size for size in sizes for _ in range(2)])
