"""Which operations on Numbers wait to run together, as `_number.deferred` explains."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._backends.kernels import eager
from .._backends.kernels.helper_calls import scipy_calls
from .._backends.kernels.splice import Lift, Seeded
from .._rules import Rule
from . import deferred
from .bare import BareNumber
from .operands import common_shape
from .scalars import FLOAT
from .space import Space

# Smaller arrays stay in the cache by themselves.
MIN_ENTRIES = 50_000
# In larger algebras the products outweigh the traffic.
MAX_DIMENSION = 64


def is_large(x: object) -> bool:
    return isinstance(x, BareNumber) and (x._promise is not None or x._stored.size >= MIN_ENTRIES)


def applied(rule: Rule, operands: Sequence[Any]) -> Any:
    """The rule's result, if it should wait; else None."""
    full = tuple(isinstance(x, BareNumber) for x in operands)
    space, *others = (x._space for x in compress(operands, full))
    if any(other is not space for other in others) or not all(map(_is_real, operands)):
        return None
    shape = common_shape([x.shape for x in operands])
    if not _repays(space, shape):
        return None
    is_known = rule.name == "power" and not full[1] and not operands[1].shape
    lift = Lift(rule, full, eager.useful_exponent(float(operands[1])) if is_known else None)
    schedule = eager.rule_schedule(space.algebra, *lift)  # a rule refuses its operands now
    if rule.module != "numpy" and scipy_calls(schedule):  # SciPy's error state may change later
        return None
    return _waiting(space, shape, deferred.Step(lift, tuple(_read(x, shape) for x in operands)))


def seeded(space: Space, x: NDArray[Any], seed: NDArray[Any], direction: float) -> Any:
    """x + h · direction, where ``seed`` holds the first rows of h, if that should wait; or None."""
    if not _repays(space, x.shape):
        return None
    steps = np.where(seed != 0, direction, 0) * seed
    rows = tuple((row, each) for row, each in enumerate(steps.tolist()) if each != 0)
    return _waiting(space, x.shape, deferred.Step(Seeded(rows), (deferred.copied(x[None]),)))


def _repays(space: Space, shape: tuple[int, ...]) -> bool:
    if space.programs is None:  # its rules need more than the kernels
        return False
    dimension = space.algebra.dimension
    points = math.prod(shape)
    return points > 1 and 1 < dimension <= MAX_DIMENSION and dimension * points >= MIN_ENTRIES


def _is_real(x: BareNumber | NDArray[Any]) -> bool:
    if isinstance(x, np.ndarray):
        return x.dtype.kind in "biuf"
    return bool(x._scalar_type() == FLOAT)


def _read(x: BareNumber | NDArray[Any], shape: tuple[int, ...]) -> deferred.Rows:
    if isinstance(x, np.ndarray):
        return deferred.copied(x[None])
    # Waiting for a smaller operand would compute it again for each place it is broadcast to.
    promise = x._promise
    if promise is not None and promise.shape == shape:
        return promise.rows
    return deferred.shared(x._stored) if x.shape else deferred.copied(x._stored)


def _waiting(space: Space, shape: tuple[int, ...], step: deferred.Step) -> BareNumber:
    space.saw(space.algebra.dimension * math.prod(shape))
    number = BareNumber._number_type
    result = number.__new__(number)
    result._adopt(space, None)
    result._promise = deferred.Promise(step, space.algebra, shape)
    return result
