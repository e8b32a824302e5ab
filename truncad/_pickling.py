"""The stored form of algebras, Numbers, schemes and compiled functions.

Every pickle calls ``restore(version, kind, *state)``, so that function keeps its name and
module for good. A change to any state raises VERSION and teaches `restore` the older form.
"""

import pickle
from typing import Any

from . import _limits, _number  # noqa: F401  (it must load first, as `truncad._load` says)
from ._algebra.graded import of_factors
from ._algebra.monomials import Monomials
from ._algebra.user_table import UserTable
from ._compile.compiled import restored
from ._drivers.scheme import restored_scheme
from ._number import Number
from ._number.algebra import Algebra, graded, public
from ._number.partials import Partials
from ._ode.result import OdeResult, Solution
from ._ode.solver import ODE
from ._storage import VERSION
from ._tools.primitive import Primitive


def restore(version: int, kind: str, *state: Any) -> Any:
    if version not in range(1, VERSION + 1):
        raise pickle.UnpicklingError(
            f"this pickle has format {version!r} and this truncad reads 1 to {VERSION}; "
            "upgrade truncad"
        )
    try:
        return _RESTORERS[kind](*state)
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
        raise pickle.UnpicklingError(
            f"this pickled {kind} is damaged: {error}; store it again from its source"
        ) from error


def _algebra(*states: tuple[Any, ...]) -> Algebra:
    if not states:
        raise ValueError("it has no factors")
    return public(of_factors(tuple(_FACTORS[kind](*state) for kind, *state in states)))


def _monomials(variables: int, top: int) -> Monomials:
    return Monomials(_limits.whole_number(variables, "variables", 1), _limits.checked_order(top))


def _partials(algebra: Algebra, rows: Any) -> Partials:
    if len(rows) != algebra.dimension:
        raise ValueError("its derivatives do not fit its algebra")
    return Partials(graded(algebra), rows)


_FACTORS: dict[str, Any] = {"monomials": _monomials, "table": UserTable.from_state}
_RESTORERS: dict[str, Any] = {
    "algebra": _algebra,
    "number": Number,
    "scheme": restored_scheme,
    "partials": _partials,
    "compiled": restored,
    "ode": ODE,
    "ode result": OdeResult,
    "solution": Solution,
    "primitive": lambda: Primitive.__new__(Primitive),
}
