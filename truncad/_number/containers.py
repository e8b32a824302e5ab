"""Other packages' arrays, and what happens where one meets a Number or a recorded value.

A container with a meaning of its own gets its turn, as NEP 13 and NEP 18 ask; or its entries are
taken by position and the result is checked against f on floats; or it is refused by name.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import lru_cache
from types import FrameType
from typing import Any

import numpy as np

from .bare import BareNumber
from .doubts import Doubt, note, place, refusal, witnesses
from .frames import package_running
from .stand_in import StandIn


class Family(Enum):
    PLAIN = auto()  # means what an ndarray means, if it is numeric at all
    DASK = auto()
    PANDAS = auto()
    XARRAY = auto()
    MATRIX = auto()
    MASKED = auto()
    SPARSE = auto()
    ASTROPY = auto()
    OVERRIDING = auto()  # takes part in NumPy's protocols, as pint does
    CONVERTIBLE = auto()  # gives an ndarray, and has arithmetic of its own


# By the start of the full name of a type, or of one of its bases.
FAMILIES = {
    "astropy.units.": Family.ASTROPY,
    "dask.": Family.DASK,
    "numpy.ma.": Family.MASKED,
    "numpy.matrix": Family.MATRIX,
    "pandas.": Family.PANDAS,
    "scipy.sparse.": Family.SPARSE,
    "xarray.": Family.XARRAY,
}
# A subclass of ndarray that leaves these alone computes as an ndarray does.
ARITHMETIC = """
    __add__ __sub__ __mul__ __truediv__ __pow__ __matmul__ __radd__ __rsub__ __rmul__ __rtruediv__
    __rpow__ __rmatmul__ dot max mean min prod std sum var
""".split()  # noqa: SIM905
HAS_UNITS = (
    "a {} would lose its units here; pass its plain magnitude in a unit of your choice, as with "
    ".m_as(unit) or .to_value(unit)"
)
NEVER_OPERANDS = {
    Family.MASKED: "a masked array would lose its mask here; pass x.filled(np.nan) or "
    "x.compressed()",
    Family.SPARSE: "a scipy.sparse array cannot hold derivatives, and meets them only in a @ x or "
    "x @ a on floats, outside compile; pass its .toarray()",
    Family.ASTROPY: "an astropy Quantity cannot hold derivatives, and would lose its units here; "
    "compute with .to_value(unit), and attach units to the result",
}
BY_POSITION = (
    "a DataArray inside f would be matched to the points by position, not by label; "
    "pass it as an argument of f, or write its .values"
)
AMBIGUOUS = "* and ** are ambiguous beside an np.matrix; write np.asarray(m), and @ or *"
Labels = list[Any]  # a pandas Index for each axis
EVERYDAY = frozenset({float, int, np.ndarray, np.float64})


def family_of(x: object) -> Family:
    return Family.PLAIN if type(x) in EVERYDAY else _family_of_type(type(x))  # type: ignore[arg-type]


@lru_cache(maxsize=256)
def _family_of_type(own: type) -> Family:
    if issubclass(own, (BareNumber, np.generic, StandIn)):
        return Family.PLAIN
    for base in own.__mro__:
        for start, family in FAMILIES.items():
            if f"{base.__module__}.{base.__name__}".startswith(start):
                return family

    def is_its_own(name: str) -> bool:
        inherited = getattr(np.ndarray, name)
        return getattr(own, name, inherited) is not inherited

    if is_its_own("__array_ufunc__") or is_its_own("__array_function__"):
        return Family.OVERRIDING
    is_array = hasattr(own, "__array__")
    return Family.CONVERTIBLE if is_array and any(map(is_its_own, ARITHMETIC)) else Family.PLAIN


def overrides_ufuncs(x: object) -> bool:
    inherited = np.ndarray.__array_ufunc__
    own = getattr(type(x), "__array_ufunc__", inherited)
    return own is not inherited and family_of(x) is Family.OVERRIDING


def containers_in(operands: Iterable[object]) -> Iterator[object]:
    for x in operands:
        if type(x) in EVERYDAY:
            continue
        if isinstance(x, (list, tuple)):
            yield from containers_in(x)
        elif family_of(x) is not Family.PLAIN:
            yield x


def check_convertible(x: object) -> None:
    """Refuse a container whose bare entries are not the numbers that it stands for."""
    family = family_of(x)
    if family is Family.PLAIN:
        return
    if family in NEVER_OPERANDS:
        raise TypeError(NEVER_OPERANDS[family])
    if family in (Family.DASK, Family.XARRAY):
        inner = getattr(x, "_meta" if family is Family.DASK else "variable", None)
        check_convertible(inner if family is Family.DASK else getattr(inner, "_data", None))
        return
    # pandas would take a label for an attribute, and keeps units in the dtype.
    holder = getattr(x, "dtype", None) if family is Family.PANDAS else x
    if any(getattr(holder, name, None) is not None for name in ("units", "unit", "_units")):
        raise TypeError(HAS_UNITS.format(type(x).__name__))


def meet(operands: Sequence[object], *, by_position: bool = False) -> list[Any]:
    """Check the operands of one operation, and return those that should get their turn first.

    ``by_position`` is for an operation that ignores labels on floats too.
    """
    for x in operands:
        if type(x) not in EVERYDAY and not isinstance(x, BareNumber):
            break
    else:
        return []
    if not (found := list(containers_in(operands))):
        return []
    try:
        for x in found:
            _admit(x, operands, by_position)
        check_labels([] if by_position else labels_of(found))
    except TypeError as error:
        raise refusal(str(error), *operands) from None
    return [x for x in found if family_of(x) is Family.OVERRIDING]


def check_in_place(x: object, other: object) -> None:
    if overrides_ufuncs(other):
        raise refusal(
            f"an array Number cannot take the result of a {type(other).__name__} in place; "
            "write x = x + y",
            x,
        )


def check_product(x: object, other: object) -> None:
    if isinstance(other, np.matrix) and getattr(x, "shape", None):
        raise refusal(AMBIGUOUS, x)


def check_unit_request(x: object, caller: FrameType) -> None:
    """astropy asks an operand for its ``unit``, and would go on to take its bare ``value``."""
    if package_running(caller) == "astropy":
        raise refusal(NEVER_OPERANDS[Family.ASTROPY], x)


def is_sparse_product(caller: FrameType) -> bool:
    """Whether SciPy converts the operand of a product. One object makes it ask that operand."""
    is_product = caller.f_code.co_name in ("_matmul_dispatch", "_mul_dispatch")
    return is_product and package_running(caller) == "scipy"


def is_for_others(operands: Sequence[object]) -> bool:
    """Whether a function such as `ta.sin` should leave these operands to its NumPy namesake."""
    found = [x for x in operands if family_of(x) is not Family.PLAIN]
    if any(witnesses(operands)):
        return bool(meet(operands)) and any(map(overrides_ufuncs, found))
    # Alone, the entries of a labelled array are all that there is to it.
    families = [family_of(x) for x in found]
    labelled = families.count(Family.PANDAS) + families.count(Family.XARRAY)
    return labelled > 1 or Family.ASTROPY in families or any(map(overrides_ufuncs, found))


def _admit(x: object, operands: Sequence[object], by_position: bool) -> None:
    family, name = family_of(x), type(x).__name__
    recordings = [each for each in witnesses(operands) if hasattr(each, "labels")]
    if family is Family.OVERRIDING:
        # A recorded value has nothing that the other type could read without a refusal.
        if not recordings:
            event = f"a {name} computed with a Number at {place()}; take the plain array out first"
            note(Doubt(event, True), *operands)
        return
    check_convertible(x)
    if by_position and family is not Family.MATRIX:
        return
    if family is Family.XARRAY and getattr(x, "ndim", None) != 0:
        raise TypeError(BY_POSITION)
    if family in (Family.DASK, Family.XARRAY):
        return
    if not recordings:
        note(taken_by_position(x, f"at {place()}"), *operands)
    elif family is Family.PANDAS:
        recordings[0].labels = check_labels([recordings[0].labels, *labels_of([x])])  # type: ignore[attr-defined]
    elif family is Family.MATRIX:
        raise TypeError(AMBIGUOUS)
    else:
        raise TypeError(f"compile cannot record the arithmetic of a {name}; write np.asarray(a)")


def taken_by_position(x: object, where: str) -> Doubt:
    name = "np.matrix" if family_of(x) is Family.MATRIX else type(x).__name__
    return Doubt(
        f"a {name} {where} was taken as a plain array, without its labels, products or "
        "reductions; write np.asarray of it, and say in NumPy what it should do",
        False,
    )


def labels_of(containers: Iterable[object]) -> list[Labels]:
    """The axes of each Series and DataFrame."""
    return [x.axes for x in containers if family_of(x) is Family.PANDAS and hasattr(x, "axes")]


def check_labels(labels: Sequence[Labels]) -> Labels:
    """Return the axes that all share from the last one back, where pandas would align none."""
    longest = max(labels, key=len, default=[])
    for axes in labels:
        if not all(own.equals(other) for own, other in zip(axes[::-1], longest[::-1])):
            raise TypeError(
                "pandas objects with different labels would be matched by position; "
                "align them first, as with a.align(b), or pass their .to_numpy()"
            )
    return longest
