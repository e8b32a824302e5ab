"""`Number`, and the spaces that keep the perturbations of different calls apart.

Start at `number`, `space` and `apply`. Other layers read a Number through `access`.

The class, from its base upwards
    core (compiled_core or python_core, set up by short_cuts), bare, operators, array_methods,
    number. It shares array_like, named_methods and numpy_hooks with the recorded scalars.
One operation
    containers checks the operands; operands, scalars and space bring them to one form; apply runs
    the rule, or promises lets it wait in deferred. indexing, layout and ties mimic NumPy's views
    and orders, and protocols/ has its functions.
Other forms of a Number
    traced and graph/ for many variables. stand_in, recorded, recorded_access, choices and orders
    for `compile` and `limit`.
Refusals, and checks against floats
    doubts keeps the notes. advice words the remedy, with callees and frames. lifted_code and
    plain_outputs serve `lifted`.
What the public classes offer
    algebra, partials, readout (derivatives), structure (components and norms), notebook, and
    polynomial with substitution and rescaling. hints names the types in their signatures.
"""

from typing import Any

from .number import Number
from .numpy_hooks import Handlers

__all__ = ["Number"]


# Many programs need neither of these, so each loads at its first call and takes this one's place.
def _call_function(*call: Any) -> Any:
    from .protocols.functions import call_function

    Handlers.call_function = call_function
    return call_function(*call)


def _call_ufunc(*call: Any) -> Any:
    from .protocols.ufuncs import call_ufunc

    Handlers.call_ufunc = call_ufunc
    return call_ufunc(*call)


def _sparse_product(matrix: Any, x: Number, *, is_left: bool) -> Any:
    from .protocols.sparse_products import sparse_product

    return sparse_product(matrix, x, is_left=is_left)


Handlers.call_function, Handlers.call_ufunc = _call_function, _call_ufunc
Handlers.sparse_product = _sparse_product
