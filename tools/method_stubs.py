"""The stub of the methods that a Number has from NumPy's functions and from the rule table.

generate_stubs.py writes it.
"""

import numpy as np

from truncad._rules import RULES

HEAD = """\
from typing import Any, SupportsIndex

from typing_extensions import Self

from .hints import Integers, MemoryOrder, Operand, Plain, Positions, Truths

FUNCTION_METHODS: list[str]

class NamedMethods:
"""
AXES, AXIS = "axis: Integers | None = ...", "axis: SupportsIndex | None = ..."
# NumPy's rarer arguments differ between its versions.
REST = "*more: Any, **options: Any"
# The names, their parameters after self, and their result.
SIGNATURES = [
    ("all any", f"{AXES}, {REST}", "Truths"),
    ("argmax argmin argsort", f"{AXIS}, {REST}", "Positions"),
    ("max mean min prod std sum var", f"{AXES}, {REST}", "Self"),
    ("cumprod cumsum", f"{AXIS}, {REST}", "Self"),
    ("diagonal trace", f"offset: SupportsIndex = ..., {REST}", "Self"),
    ("clip", "min: Operand | None = ..., max: Operand | None = ...", "Self"),
    ("conj conjugate __ceil__ __floor__ __trunc__", "", "Self"),
    ("dot", "b: Operand, out: Self | None = ...", "Self"),
    ("nonzero", "", "tuple[Positions, ...]"),
    ("ravel", "order: MemoryOrder = ...", "Self"),
    ("repeat", f"repeats: Plain, {AXIS}", "Self"),
    ("round", "decimals: SupportsIndex = ..., out: Self | None = ...", "Self"),
    ("searchsorted", f"v: Operand, {REST}", "Positions"),
    ("squeeze", AXES, "Self"),
    ("swapaxes", "axis1: SupportsIndex, axis2: SupportsIndex", "Self"),
    ("take", f"indices: Plain, {AXIS}, {REST}", "Self"),
]
LINE_LENGTH = 100


def _method(name: str, parameters: str, result: str) -> str:
    """Laid out as `ruff format` would."""
    parameters = f"self, {parameters}" if parameters else "self"
    line = f"    def {name}({parameters}) -> {result}: ..."
    if len(line) > LINE_LENGTH:
        line = f"    def {name}(\n        {parameters}\n    ) -> {result}: ..."
    return line + "\n"


def stub() -> str:
    methods = {
        name: _method(name, parameters, result)
        for names, parameters, result in SIGNATURES
        for name in names.split()
    }
    for rule in RULES.values():
        if isinstance(getattr(np, rule.name, None), np.ufunc):
            parameters = "other: Operand, /, " * (len(rule.domain) - 1) + "**options: Any"
            for name in (rule.name, *rule.aliases):
                methods.setdefault(name, _method(name, parameters, "Self"))
    return HEAD + "".join(methods[name] for name in sorted(methods))
