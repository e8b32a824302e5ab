"""The compiled drivers of csrc/core_drivers.pxi: their making, and what they hand back."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._algebra import GradedAlgebra, multi_index
from .._number import Number, core
from .._number.indexing import look_for_writes
from .._number.readout import standard_readout
from .._number.space import Space, user_space
from .perturbation import explain
from .trees import answered
from .verification import verify

MAX_DRIVERS = 64


class Call(NamedTuple):
    """A call of f whose result needs more than scaling."""

    space: Space
    f: Callable[..., Any]
    lifted: tuple[Number, ...]
    given: tuple[Any, ...]
    args: tuple[Any, ...]
    direction: Any
    result: Any

    def answered(self, answer: Callable[[Any, Callable[..., Any]], Any]) -> Any:
        look_for_writes(self.result)
        if doubt := self.space.doubt:
            verify(doubt, self.f, self.lifted, self.given, self.args, self.result)
        return answered(answer, self.result, self.f)


class Drivers(dict[Any, Any]):
    """Drivers by their key, each made at first use; None where the plain path must serve."""

    def __init__(self, make: Callable[[Any], Any]) -> None:
        self.make = make

    def __missing__(self, key: Any) -> Any:
        driver = self.make(key)
        if len(self) >= MAX_DRIVERS:
            self.clear()
        self[key] = driver
        return driver


def point_driver(
    algebra: GradedAlgebra,
    finish: Callable[[Call], Any],
    *,
    scaled: bool = True,
    tensor: Sequence[int] = (),
) -> Any:
    """None if the derivatives of this algebra are more than multiples of the coefficients."""
    if scaled and not standard_readout(algebra).is_scaling:
        return None
    return core.PointDriver(
        user_space(algebra),
        standard_readout(algebra).floats if scaled else np.ones(algebra.dimension),
        [row or 0 for row in multi_index.generator_rows(algebra)],
        lambda *call: finish(Call(*call)),
        explain,
        tensor,
    )
