"""A row of the rule table as a docstring. It runs at start-up, so it only joins strings."""

import math

from .examples import EXAMPLES
from .row import PARAMETER, REALS, Interval, Rule

ARGUMENTS = [("x",), ("x", "y"), ("condition", "x", "y")]
TEMPLATE = """``{namesake}``, for Numbers, floats, arrays and exact scalars.

It works in every algebra and under ``compile``.{remarks}

Parameters
----------
{parameters}
Returns
-------
Number, scalar or ndarray
    A Number if {carrier} is or holds one, and else the plain value.

Examples
--------
The value and the first two derivatives:

>>> {example}
"""


def docstring(rule: Rule, name: str) -> str:
    """For the function of this name, which may be one of the rule's aliases."""
    arguments = rule.arguments or ARGUMENTS[len(rule.domain) - 1]
    remarks = f" {rule.remark}" if rule.remark else ""
    if rule.kink:
        remarks += f"\n\nThe branch that is differentiated at a kink or a jump: {rule.kink}."
    parameters, carriers = "", []
    for argument, interval in zip(arguments, rule.domain):
        parameters += _parameter(argument, interval, rule)
        if interval is not PARAMETER:
            carriers.append(f"``{argument}``")
    return TEMPLATE.format(
        namesake=f"{rule.module}.{name}",
        remarks=remarks,
        parameters=parameters,
        carrier=" or ".join(carriers),
        example=EXAMPLES.get(name),  # a new row has none until the generator has run it
    )


def _parameter(argument: str, interval: Interval, rule: Rule) -> str:
    if interval is PARAMETER:
        role = "Where it is not 0, ``x`` is chosen" if argument == "condition" else "The order"
        role = "A parameter" if rule.arguments and argument not in ("n", "v") else role
        return f"{argument} : array_like\n    {role}. It takes no derivative.\n"
    low, high = interval
    if interval == REALS:
        domain = "Any real number at which the function is defined"
    elif low == -math.inf:
        domain = f"Smooth for real {argument} < {high:.6g}"
    elif high == math.inf:
        domain = f"Smooth for real {argument} > {low:.6g}"
    else:
        domain = f"Smooth for real {low:.6g} < {argument} < {high:.6g}"
    # The size of a complex number is real, so `absolute` has a rule of its own for it.
    takes_complex = not rule.real_only or rule.name == "absolute"
    others = "may also be complex" if takes_complex else "may not be complex"
    return f"{argument} : Number or array_like\n    {domain}. A Number {others}.\n"
