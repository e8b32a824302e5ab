"""The twin of each function of scipy.special that has a row in the rule table."""

from __future__ import annotations

from typing import Any

from ..._number.apply import apply
from ..._number.protocols.special_functions import FUNCTIONS
from ..._number.protocols.ufuncs import RULE_NAMED
from ..twin import Function


def twin(original: Function, /, *arguments: Any, **options: Any) -> Any:
    if original.__name__ in FUNCTIONS:
        return FUNCTIONS[original.__name__](*arguments, **options)
    rule = RULE_NAMED[original.__name__]
    if options or len(arguments) != len(rule.domain):
        return NotImplemented
    return apply(rule, *arguments)
