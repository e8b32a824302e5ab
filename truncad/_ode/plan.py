"""A system of floats as a graph of values, and a template for each operation on series."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._algebra import GradedAlgebra
from .._backends.kernels.kernel_set import HAS_FMA
from .._compile.flow import Arm, interpreted
from .._compile.formula import Entry
from .._compile.lowering import OnTape
from .._program.schedule import schedule
from .._program.symbols import Graph, Symbol
from .._program.tape import Node, Tape
from .._reference.field import Field
from .._rules import Term
from .series import NO_RULE_OF_ITS_OWN
from .switches import Switched
from .templates import OperationKind, Template, template_of

ARITHMETIC: dict[str, Callable[..., Symbol]] = {
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul,
    "divide": operator.truediv, "negative": operator.neg,
}  # fmt: skip


@dataclass(eq=False)
class Operation:
    kind: OperationKind
    template: Template
    operands: list[Node]  # those that are series
    values: list[Symbol]  # for the template's
    results: list[Node | None]


class Plan:
    """The inputs are the time, its unit, the state, the modes and the parameters."""

    def __init__(self, system: Switched, equations: int, order: int) -> None:
        self.order, self.graph = order, Graph(HAS_FMA)
        formula, tape = system.formula, _TapeInTime(GradedAlgebra.truncated(order))
        self.inputs = [self.graph.symbol("input", detail=i) for i in range(formula.arity + 1)]
        t, self.unit, *rest = self.inputs
        end = equations + len(system.kinds)
        given = [t, *rest[:equations], *rest[end:], *rest[equations:end]]
        tops = [1, *[order] * equations, *[0] * (len(rest) - equations)]
        arguments = [Term(tape, tape.input(top)) for top in tops]
        results = [x.series for x in interpreted(formula, arguments, _OnTapeInTime(tape, formula))]
        self.time, *self.state = tape.inputs[: 1 + equations]
        self.slopes, self.guards = results[:equations], results[equations:]
        self.value_of: dict[Node, Symbol] = dict(zip(tape.inputs, given))
        self.operations: list[Operation] = []
        nodes = schedule(tape, results).nodes
        self._twins = {node.operands[0]: node for node in nodes if node.op == "twin"}
        for node in nodes:
            if node not in self.value_of:
                self._add(node)

    def _add(self, node: Node) -> None:
        graph, values = self.graph, [self.value_of[x] for x in node.operands]
        match node.op:
            case "constant":
                value = graph.constant(node.alpha)
            case "coefficient" if not node.detail:
                value = values[0]
            case "call" | "solve" | "twin":
                value = graph.symbol(node.op, *values, detail=node.detail)
            case "coefficient" | "initial_degree" | "is_peak":
                raise TypeError("the right-hand side has a function whose rule looks ahead in time")
            case _:
                value = self._operation(node, values)
        self.value_of[node] = value + graph.constant(node.gamma) if node.has_offset else value

    def _operation(self, node: Node, values: list[Symbol]) -> Symbol:
        tops, numbers = tuple(x.top for x in node.operands), tuple[Any, ...]()
        if node.op == "linear":
            weights = (node.alpha, node.beta)[: len(tops)]
            numbers = tuple(int(x) if abs(x) == 1 else 0 for x in weights)
            values += [self.graph.constant(x) for x in weights if abs(x) != 1]
        elif node.op in ("rotation", "tangent", "chain"):
            numbers = (int(node.alpha), node.detail)[: 1 + (node.op == "chain")]
        elif node.op == "power" and node.operands[1].op == "constant":
            numbers = (node.operands[1].alpha,)
        kind = OperationKind(node.op, tops + (0,) * (len(values) - len(tops)), node.top, numbers)
        template = template_of(kind, self.order if node.top else 0)
        own: dict[Symbol, Symbol] = {}
        for x in template.steps:
            operands = [own[each] for each in x.operands]
            own[x] = values[x.detail[0]] if x.op == "input" else self._replayed(x, operands)
        results = [node, self._twins.get(node)][: len(template.result_values)]
        if results[-1] not in (node, None):
            self.value_of[self._twins[node]] = own[template.result_values[1]]
        if node.top:
            series = [x for x in node.operands if x.top]
            needed = [own[x] for x in template.values]
            self.operations.append(Operation(kind, template, series, needed, results))
        return own[template.result_values[0]]

    def _replayed(self, x: Symbol, operands: list[Symbol]) -> Symbol:
        if x.op in ARITHMETIC:
            return ARITHMETIC[x.op](*operands)
        if x.op == "constant":
            return self.graph.constant(x.detail)
        if x.op != "call":
            result: Symbol = getattr(self.graph, x.op)(*operands)
            return result
        if all(each.op == "constant" for each in operands):
            with np.errstate(all="ignore"):
                return self.graph.constant(Field().call(x.detail, *(a.detail for a in operands)))
        return self.graph.call(x.detail, *operands)


class _TapeInTime(Tape):
    """As `InTime`: no rule looks at the higher coefficients, and both arms of a patch count."""

    tiny, omits_rare = 0.0, False

    def patch(self, mask: Node, rare: Callable[[], Node], usual: Callable[[], Node]) -> Node:
        if self.omits_rare or self.number(mask) == 0:
            return usual()
        return rare() if mask.op == "constant" else self.select(mask, rare(), usual())

    def initial_degree(self, a: Node) -> Node:
        return self.constant(0)

    is_peak = initial_degree


class _OnTapeInTime(OnTape):
    tape: _TapeInTime

    def enter(self, condition: Term, arm: Arm) -> Callable[[], None]:
        return lambda: None

    def step(self, entry: Entry, operands: list[Any]) -> Any:
        if entry.op == "value":  # it drops a driver's derivatives, and not those in time
            return operands[0]
        if entry.op == "chain" and not operands[0].is_value:
            raise TypeError(NO_RULE_OF_ITS_OWN)
        self.tape.omits_rare = entry.op == "power" and not all(x.is_value for x in operands)
        result = super().step(entry, operands)
        self.tape.omits_rare = False
        return result
