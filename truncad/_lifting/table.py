"""One row for each function that `lifted` replaces. `Twin` explains a row.

Every block reads this module, so a twin that needs more than `_number` is named in text, and
loads at its first call.
"""

from collections.abc import Sequence
from typing import Any

from . import array_twins, loops, math_twins, ties, type_twins
from .scipy_twins import rows as scipy_rows
from .twin import Twin, always, holds_lifted

_FLUIDS = [
    Twin(f"fluids.numerics.{name}", "_lifting.fluids_twins:solved", always, takes_original=True)
    for name in (
        *("bisect", "brenth", "ridder", "secant", "one_sided_secant", "newton", "halley"),
        *("newton_system", "broyden2"),
    )
]


def _in_table(arguments: Sequence[Any], options: object) -> bool:
    """For a method of a Series, a DataFrame, or a window on one."""
    table = vars(arguments[0]).get("obj", arguments[0])
    dtypes = table.dtypes.tolist() if table.ndim == 2 else [table.dtype]
    return any(str(dtype) == "object" for dtype in dtypes) and holds_lifted(table.to_numpy())


_WINDOWS = "rolling.Rolling", "expanding.Expanding", "ewm.ExponentialMovingWindow"
_PANDAS = [
    Twin(f"pandas.{owner}.{name}", f"_lifting.pandas_twins:{twin}", _in_table, takes_original=True)
    for twin, owners, names in [
        ("statistic", ["Series", "DataFrame"], ["mean", "median", "var", "std"]),
        ("linear_window", [f"core.window.{each}" for each in _WINDOWS], ["mean", "sum"]),
    ]
    for owner in owners
    for name in names
]

TWINS = [
    *math_twins.ROWS,
    *type_twins.ROWS,
    *array_twins.ROWS,
    *ties.ROWS,
    *loops.ROWS,
    *_FLUIDS,
    Twin("fluids.numerics.interp", "_lifting.fluids_twins:interp", takes_original=True),
    *_PANDAS,
    Twin("sympy.lambdify", "_lifting.sympy_twins:lambdified", always, takes_original=True),
    *scipy_rows.ROWS,
]
