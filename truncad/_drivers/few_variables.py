"""The compiled drivers for a few variables at one point."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._algebra import GradedAlgebra, multi_index
from .._number.partials import Partials
from .one_pass import read_partials, read_tensor, shaped
from .point_drivers import Call, Drivers, point_driver
from .trees import mapped

# By order, the most variables of a vector that is seeded with all its coefficients.
MAX_VARIABLES = {1: 14, 2: 6}


def _finish_partials(call: Call) -> Any:
    rows = call.answered(partial(read_partials, call.space, call.lifted, call.given, call.args))
    return mapped(partial(Partials, call.space.algebra), rows)


def _partials_driver(key: tuple[int, Any]) -> Any:
    driver = point_driver(GradedAlgebra.multivariate(*key), _finish_partials)
    return driver and (driver, Partials)


def _finish_tensor(order: int, is_scalar: bool, call: Call) -> Any:
    x = np.asarray(call.given[0], float)

    def answer(y: object, f: Callable[..., Any]) -> Any:
        tensor = read_tensor(y, f, call.space, x, call.args, order)
        return shaped(tensor, x.shape, order, is_scalar=is_scalar)

    return call.answered(answer)


def _tensor_driver(order: int, is_scalar: bool, count: int) -> Any:
    if not 1 < count <= MAX_VARIABLES[order]:
        return None
    algebra = GradedAlgebra.multivariate(count, order)
    rows = multi_index.tensor_rows(algebra, order).ravel().tolist()
    return point_driver(algebra, partial(_finish_tensor, order, is_scalar), tensor=rows)


PARTIALS = Drivers(_partials_driver)
GRADIENTS = Drivers(partial(_tensor_driver, 1, True))
JACOBIANS = Drivers(partial(_tensor_driver, 1, False))
HESSIANS = Drivers(partial(_tensor_driver, 2, False))
