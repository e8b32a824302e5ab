"""Whether a recorded matrix is symmetric at every point, as FᵀF is."""

import numpy as np
from numpy.typing import NDArray

from .formula import needed
from .tracer import Tracer, place_of

COMMUTING = ("add", "multiply")


def is_real_symmetric(matrices: NDArray[np.object_]) -> bool:
    """At real points, and as far as the way it was computed shows."""
    mirrored = matrices.swapaxes(-1, -2)
    return all(map(are_equal, matrices.flat, mirrored.flat)) and all(map(_is_real, matrices.flat))


def _is_real(x: object) -> bool:
    if not isinstance(x, Tracer):
        return not isinstance(x, complex)
    recording, index = place_of(x)
    entries = recording.ledger.entries
    sources = (entries[i] for i in needed(entries, (index,)))
    return not any(each.op == "constant" and np.iscomplexobj(each.payload) for each in sources)


def are_equal(a: object, b: object) -> bool:
    """True if they differ at most in the order of the operands of sums and products."""
    if not (isinstance(a, Tracer) and isinstance(b, Tracer)):
        return not isinstance(a, Tracer) and not isinstance(b, Tracer) and a == b
    (recording, first), (other, second) = place_of(a), place_of(b)
    if recording is not other:
        return False
    entries, known = recording.ledger.entries, dict[tuple[int, int], bool]()

    def match(i: int, j: int) -> bool:
        if i != j and (i, j) not in known:
            x, y = entries[i], entries[j]
            is_alike = bool(x.operands) and x.op == y.op and x.payload == y.payload
            orders = (y.operands, y.operands[::-1])[: 1 + (x.op in COMMUTING)]
            known[i, j] = is_alike and any(all(map(match, x.operands, each)) for each in orders)
        return i == j or known[i, j]

    try:
        return match(first, second)
    except RecursionError:
        return False
