"""The rule by which lifted code tells an equality at one point from one that holds nearby."""

import math

from .row import REALS, Rule
from .term import Term


def _parting(a: Term, b: Term) -> Term:
    """A mask: the values are equal and finite, and some derivatives are not."""
    if a.is_value and b.is_value:
        return a.like(0)
    difference = a - b
    return difference.equals(0).patch(
        lambda: difference.initial_degree() < math.inf, lambda: a.like(0)
    )


PARTING = Rule("parting", _parting, (REALS, REALS))
