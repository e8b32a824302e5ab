"""Rewrite the files that follow from the rule table: stubs, and the examples in docstrings.

Run it with no arguments after a change to the table or to the public names.
"""

import json
import re
import textwrap
from pathlib import Path
from types import ModuleType

import method_stubs
import numpy as np
from numpy.typing import NDArray

import truncad as ta
from truncad._number.protocols.special_functions import UFUNCS
from truncad._rules import RULES, Rule
from truncad._rules.row import PARAMETER

PACKAGE = Path(__file__).resolve().parents[1] / "truncad"
NOTICE = "Written by tools/generate_stubs.py; do not edit."
RULE_OF = {name: rule for rule in RULES.values() for name in rule.names}
REAL_VALUED = ("absolute", "imag", "real")


def stubs() -> dict[Path, str]:
    """The text that each generated file should have."""
    return {
        PACKAGE / "__init__.pyi": module_stub(ta),
        PACKAGE / "special.pyi": module_stub(ta.special),
        PACKAGE / "_rules" / "examples.py": examples(),
        PACKAGE / "_number" / "named_methods.pyi": f"# {NOTICE}\n{method_stubs.stub()}",
    }


def module_stub(module: ModuleType) -> str:
    """It has no ``__getattr__``, so a misspelt name is an error."""
    homes: dict[str, set[str]] = {}
    functions = []
    for name in module.__all__:
        if name in RULE_OF:
            signature = signature_of(RULE_OF[name])
            homes.setdefault("._signatures", set()).add(signature.partition("[")[0])
            functions.append(f"{name}: {signature}")
        else:
            homes.setdefault(home_of(module, name), set()).add(name)
    imports = [f"from {home} import {', '.join(sorted(homes[home]))}" for home in sorted(homes)]
    names = [f'    "{name}",' for name in sorted(module.__all__, key=natural)]
    header = [f"# {NOTICE}", ""]
    return "\n".join([*header, *imports, "", *functions, "", "__all__ = [", *names, "]", ""])


def natural(name: str) -> tuple[bool, list[str]]:
    """The linter's order, in which capitals lead and log2 comes before log10."""
    parts = [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
    return not name.isupper(), parts


def home_of(module: ModuleType, name: str) -> str:
    if name == "__version__":
        return "._version"
    member = getattr(module, name)
    return "." if isinstance(member, ModuleType) else member.__module__.removeprefix("truncad")


def signature_of(rule: Rule) -> str:
    if rule.arguments:
        return "Several"
    unary = "Unary[float]" if rule.name in REAL_VALUED else "Unary[complex]"
    return [unary, "Binary", "Ternary"][len(rule.domain) - 1]


def examples() -> str:
    lines = [f'"""For each function, a call and what it prints.\n\n{NOTICE}\n"""', ""]
    lines += ["# ruff: noqa: E501", "# fmt: off", "EXAMPLES = {"]
    calls = {name: example_call(name, rule) for name, rule in RULE_OF.items()}
    for name in UFUNCS:
        f = f"ta.special.{name}" if name == "wofz" else f"lambda x: ta.special.{name}(x)[0]"
        calls[name] = f"ta.derivatives({f}, 0.25, 2).round(5)"
    for name, call in calls.items():
        printed = repr(result_of(call))
        entry = f"{json.dumps(name)}: {json.dumps(call + chr(10))}\n    {json.dumps(printed)},"
        lines.append(textwrap.indent(entry, "    "))
    return "\n".join([*lines, "}", ""])


def example_call(name: str, rule: Rule) -> str:
    f = f"ta.{name}" if rule.module == "numpy" else f"ta.special.{name}"
    (low, high), *others = (interval for interval in rule.domain if interval is not PARAMETER)
    point = next(x for x in ((2.75, 0.25) if rule.kink else (0.25, 2.75)) if low < x < high)
    if rule.example:
        f = f"lambda x: {f}({rule.example})"
    elif len(rule.domain) == 3:
        f = f"lambda x: {f}(x > 0, x**2, 0.0)"
    elif len(rule.domain) == 2:
        f = f"lambda x: {f}(x, 2.0)" if others else f"lambda x: {f}(1, x)"
    # Rounding hides the last bits, and adding 0 the sign of a zero. Both vary between backends.
    call = f"ta.derivatives({f}, {point}, 2).round(5)"
    return call if result_of(call).all() else f"{call} + 0"


def result_of(call: str) -> NDArray[np.float64]:
    result: NDArray[np.float64] = eval(call, {"np": np, "ta": ta})
    return result


if __name__ == "__main__":
    for target, text in stubs().items():
        target.write_text(text, "utf-8")
