"""One recurrence as sums of products, degree by degree, from the reference run on symbols.

A system has many operations but few kinds of them, so the reference runs once for each kind.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._backends.stepper.code import INSTRUCTION, TERM, Op
from .._program.symbols import Graph, Symbol, cone
from .._reference.recurrences import Series
from .waiting import InTime


class OperationKind(NamedTuple):
    """A node of a tape, as far as it shapes the code."""

    op: str
    tops: tuple[int, ...]  # of its operands; a sum's weights follow its own, unless they are ±1
    top: int
    numbers: tuple[Any, ...] = ()  # signs, a limit, or an exponent


class Template(NamedTuple):
    """Its slots are the rows past 0 of each operand, then the ``values``, then its own."""

    values: list[Symbol]  # of the operands' values; an input's detail is (operand, 0)
    steps: list[Symbol]  # all that those and the results' values need, in order
    result_values: list[Symbol]
    result_slots: NDArray[np.intp]  # for each result, its rows past 0
    own_slots: int
    instructions: NDArray[Any]
    terms: NDArray[Any]


@lru_cache(maxsize=512)
def template_of(kind: OperationKind, order: int) -> Template:
    graph = Graph(has_fma=True)
    operands = [
        Series({row: graph.symbol("input", detail=(i, row)) for row in range(top + 1)})
        for i, top in enumerate(kind.tops)
    ]
    results = _applied(InTime(graph, order), kind, operands)
    rows = [[x.get(m, graph.constant(0)) for m in range(1, kind.top + 1)] for x in results]
    lister = _Lister([x for own in rows for x in own])
    for degree, symbols in enumerate(zip(*rows), start=1):
        lister.degree = degree
        for x in symbols:
            lister.need(x)
    given = [x for series in operands for row, x in series.items() if row]
    slot = {x: i for i, x in enumerate([*given, *lister.values, *lister.own])} | {None: -1}
    values = [x[0] for x in results]
    return Template(
        list(lister.values),
        cone([*lister.values, *values]),
        values,
        np.array([[slot[x] for x in own] for own in rows], np.intp),
        len(lister.own),
        np.array([(op, slot[x], 1, *rest) for op, x, *rest in lister.instructions], INSTRUCTION),
        np.array([(slot[a], slot[b], weight) for a, b, weight in lister.terms], TERM),
    )


def _applied(machine: InTime, kind: OperationKind, operands: list[Series]) -> list[Series]:
    op, numbers, (a, *rest) = kind.op, kind.numbers, operands
    match op:
        case "linear":
            weights = iter(operands[len(numbers) :])
            parts = [
                machine.linear(x, sign) if sign else machine.multiply(x, next(weights))
                for x, sign in zip(operands, numbers)
            ]
            return [machine.linear(parts[0], 1, *parts[1:])]
        case "select":
            return [machine.select(rest[1], a, rest[0])]
        case "component":
            return [Series({0: machine.zero, kind.top: a[kind.top]})]
        case "power" if numbers:
            return [machine.power(a, machine.constant(*numbers), rest[1])]
        case "rotation":
            return list(machine.rotation(a, rest[0], rest[1], *numbers))
    return [getattr(machine, op)(*operands, *numbers)]


Product = tuple[Symbol, Symbol | None, float]


class _Lister:
    """What is read only once joins the sum that reads it."""

    def __init__(self, roots: list[Symbol]) -> None:
        symbols = cone(roots)
        self._uses = Counter([*roots, *roots, *(x for each in symbols for x in each.operands)])
        self._newest: dict[Symbol | None, int] = {None: 0}  # the highest row that each reads
        for x in symbols:
            own = x.detail[1] if x.op == "input" else 0
            self._newest[x] = max((self._newest[each] for each in x.operands), default=own)
        self.degree = 0
        self.values: dict[Symbol, None] = {}
        self.own: dict[Symbol, int] = {}  # with the degree at which each is computed
        self.instructions: list[tuple[Any, ...]] = []
        self.terms: list[Product] = []

    def need(self, x: Symbol) -> None:
        if not self._newest[x]:
            self.values[x] = None
        elif x.op != "input" and x not in self.own:
            op, scale, terms = self._instruction(x)
            for a, b, _ in terms:
                for operand in filter(None, (a, b)):
                    self.need(operand)
            if op == Op.SUM:  # the newest come last, so the others need not wait
                terms.sort(key=lambda term: any(map(self._is_new, term[:2])))
            self.own[x] = self.degree
            self.instructions.append((op, x, len(self.terms), len(terms), self.degree, scale))
            self.terms += terms

    def _is_new(self, x: Symbol | None) -> bool:
        return self.degree in (self._newest[x], x and self.own.get(x))

    def _is_inner(self, x: Symbol) -> bool:
        return self._uses[x] == 1 and self._newest[x] > 0 and x.op not in ("input", "select")

    def _instruction(self, x: Symbol) -> tuple[Op, float, list[Product]]:
        if x.op == "select":
            mask, a, b = x.operands
            return Op.SELECT, 1.0, [(a, b, 1.0), (mask, None, 1.0)]
        factor, rest = self._scaling(x)
        if rest is not x and self._is_inner(rest):
            return Op.SUM, factor, self._sum(rest)
        return Op.SUM, 1.0, self._sum(x)

    def _sum(self, x: Symbol) -> list[Product]:
        terms: list[Product] = []
        pending = [(x, 1.0)]
        while pending:
            own, sign = pending.pop()
            if own is not x and not self._is_inner(own):
                terms.append((own, None, sign))
            elif own.op in ("multiply", "madd"):
                terms.append(self._product(own.operands[0], own.operands[1], sign))
                pending += [(rest, sign) for rest in own.operands[2:]]
            else:
                signs = {"add": (1, 1), "subtract": (1, -1), "negative": (-1,)}[own.op]
                pending += [(part, sign * each) for part, each in zip(own.operands, signs)]
        return terms[::-1]

    def _product(self, a: Symbol, b: Symbol, sign: float) -> Product:
        for first, second in (a, b), (b, a):
            if first.number is not None:
                return second, None, sign * first.number
        for first, second in (a, b), (b, a):
            factor, rest = self._scaling(first)
            if rest is not first and self._is_inner(first):
                return rest, second, sign * factor
        return a, b, sign

    @staticmethod
    def _scaling(x: Symbol) -> tuple[float, Symbol]:
        if x.op == "negative":
            return -1.0, x.operands[0]
        for first, second in (x.operands, x.operands[::-1]) if x.op == "multiply" else ():
            if first.number is not None:
                return first.number, second
        return 1.0, x
