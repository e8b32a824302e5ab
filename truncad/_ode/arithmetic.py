"""Arithmetic that serves floats, mpmath's numbers, Numbers and arrays of them alike."""

from typing import Any


def is_finite(x: Any) -> Any:
    return x - x == 0


def horner(terms: Any, x: Any) -> Any:
    """The polynomial that has these terms, the lowest first."""
    total = terms[-1]
    for k in range(len(terms) - 2, -1, -1):
        total = total * x + terms[k]
    return total
