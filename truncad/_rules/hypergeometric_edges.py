"""Values of the hypergeometric functions at the points of `hypergeometric.EDGES`.

A block's other points come along, and what they get is dropped.
"""

import numpy as np
from numpy.typing import NDArray

from .._extras import require

Floats = NDArray[np.float64]
special = require("scipy.special", "special", "a hypergeometric function")
# Enough from −1e10 on for parameters up to 1e4.
DESCENDING_TERMS = 8
# Enough while the ratio of term m to the one before is at most 4/m.
ASCENDING_TERMS = 36


def hyp0f1(v: Floats, z: Floats) -> Floats:
    """The series, for a large v. There SciPy's Γ(v) or Bessel function is out of range."""
    with np.errstate(all="ignore"):
        total = np.ones_like(z)
        for m in range(ASCENDING_TERMS - 1, -1, -1):
            total = 1 + total * (z / (v + m)) / (m + 1)
        return total


def hyp1f1(a: Floats, b: Floats, z: Floats) -> Floats:
    """Next to 0, and far to the left by DLMF 13.7.2."""
    with np.errstate(all="ignore"):
        total = np.ones_like(z)
        for m in range(DESCENDING_TERMS - 1, -1, -1):
            total = 1 - total * (a + m) * (a - b + 1 + m) / (m + 1) / z
        # In halves, the power stays in range as long as the result does.
        half = abs(z) ** (-a / 2)
        far = special.poch(b - a, a) * half * half * total
        return np.where(z < -1, far, special.hyp1f1(a, b, 0.0) + np.where(a == 0, 0, a / b * z))


def hyp2f1(*operands: Floats) -> Floats:
    """SciPy's complex loop has the limits that whole differences of parameters need."""
    a, b, c, z = np.broadcast_arrays(*operands)
    # A polynomial that ends before such a pole obeys no transformation.
    has_pole = (c <= 0) & (c == np.floor(c))
    with np.errstate(all="ignore"):
        result = np.array(special.hyp2f1(a, b, c, z + 0j).real)
        for is_own, form in [
            ((z < 0) & (z > -8) & ~has_pole, _by_pfaff),
            ((z < -1e17) & ~np.isfinite(result), _by_leading_powers),
        ]:
            if is_own.any():
                result[is_own] = form(*(x[is_own] for x in (a, b, c, z)))
    return result


def _by_pfaff(a: Floats, b: Floats, c: Floats, z: Floats) -> Floats:
    """DLMF 15.8.1."""
    result: Floats = special.hyp2f1(a, c - b, c, z / (z - 1)) * (1 - z) ** -a
    return result


def _by_leading_powers(a: Floats, b: Floats, c: Floats, z: Floats) -> Floats:
    """DLMF 15.8.2."""
    first, second = (
        special.poch(c - p, p) / special.poch(q - p, p) * (-z) ** -p for p, q in [(a, b), (b, a)]
    )
    result: Floats = first + second
    return result
