"""Equality in lifted code, where two values are equal at this point alone.

Libraries test equality to find a cached result, a start that has converged, or a special case
such as 0/0. None of those branches has the function's derivatives. So operands whose derivatives
differ are taken as unequal, and the driver then checks the value against f on floats. A formula
has no such check, so it refuses the point.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._number.advice import site
from .._number.apply import apply
from .._number.doubts import Doubt, note
from .._number.lifted_code import SpecialCase, is_lifted
from .._number.operands import value_of
from .._number.recorded import holds_recorded
from .._number.recorded_access import belongs_to_a_driver, is_mask, require
from .._rules.ties import PARTING
from .loops import note_loop
from .twin import LIFTED, Function, Twin

EVENT = (
    "the code at {} has a special case for this very value, which lacks the derivatives; "
    "move the point a little, or use ta.limit"
)


def _is_asked_by_lifted_code(arguments: Sequence[Any], options: Any) -> bool:
    return is_lifted(sys._getframe(2))


def _parting(a: Any, b: Any, is_equal: Any) -> Any:
    """Where to take equal values as unequal."""
    if holds_recorded(is_equal):
        if not is_mask(a):
            require(np.equal(apply(PARTING, a, b), 0), SpecialCase(EVENT.format(site())))
        return False
    if not np.any(is_equal) or not (belongs_to_a_driver(a) or belongs_to_a_driver(b)):
        return False
    parting = value_of(apply(PARTING, a, b)) != 0
    if parting.any():
        note(Doubt(EVENT.format(site()), True), a, b)
    return parting


def _compared(original: Callable[[Any, Any], Any], a: Any, b: Any, *, is_equality: bool) -> Any:
    note_loop(sys._getframe(2), a, b)
    result = original(a, b)
    if a is b or not issubclass(type(result), (np.bool_, np.ndarray, *LIFTED)):
        return result
    parting = _parting(a, b, result if is_equality else np.logical_not(result))
    if not np.any(parting):
        return result
    return result & ~parting if is_equality else result | parting


def _truth(original: Callable[[Any], bool], a: Any) -> bool:
    if not (truth := original(a)) and holds_recorded(a):
        _parting(a, 0, a)
        return False
    return truth or bool(_parting(a, 0, True))


_TWINS: dict[str, Function] = {
    "__eq__": partial(_compared, is_equality=True),
    "__ne__": partial(_compared, is_equality=False),
    "__bool__": _truth,
}
ROWS = [
    Twin(f"{owner}.{name}", twin, _is_asked_by_lifted_code, takes_original=True)
    for owner in ("truncad._number.number.Number", "truncad._compile.tracer.Tracer")
    for name, twin in _TWINS.items()
]
