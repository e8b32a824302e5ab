"""Check f's result when `_number.doubts` has left a note, or f was given a container."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import numpy as np

from .._number import Number
from .._number.access import algebra_of, space_of
from .._number.containers import (
    Family,
    check_labels,
    family_of,
    labels_of,
    taken_by_position,
)
from .._number.doubts import Doubt, note, noted, refusal
from .._number.indexing import look_for_writes
from .._number.lifted_code import Unconverged
from .floats import (
    OnFloats,
    Recorded,
    Values,
    agree,
    offsets,
    on_floats,
    plain_values,
    result_values,
)


def checked_call(
    f: Callable[..., Any], lifted: Sequence[Any], given: Sequence[Any], args: Sequence[Any] = ()
) -> Any:
    """Return f(*lifted, *args), where ``lifted`` stand for the user's ``given``."""
    levels = [
        level for x in (*lifted, *args) if isinstance(x, Number) for level in space_of(x).levels
    ]
    earlier = [level.doubt for level in levels]
    result = f(*lifted, *args)
    look_for_writes(result)
    for level, old in zip(levels, earlier):
        if level.doubt is not old and level.doubt:
            verify(level.doubt, f, lifted, given, args, result)
            break
    for x in given:
        if family_of(x) not in (Family.PLAIN, Family.DASK):
            check_labels(labels_of(given))
            check_containers(f, [*given, *args], range(len(given)))
            break
    return result


def check_containers(f: Callable[..., Any], given: Sequence[Any], taken: Iterable[int]) -> None:
    """Refuse an f that means something else on the containers at ``taken`` than on their entries.

    Both sides run on floats, and so round alike. An f that fails on the containers, as by
    indexing a Series by position, has no other meaning.
    """
    with np.errstate(all="ignore"), suppress(OnFloats, Recorded):
        bare = [plain_values(x) if isinstance(x, Number) else x for x in given]
        point = {i: plain_values(given[i]) for i in taken}
        kept = [i for i in point if family_of(given[i]) not in (Family.PLAIN, Family.DASK)]
        for steps in (dict.fromkeys(point, 0), {i: offsets(x, i) for i, x in point.items()}):

            def values(*, of_containers: bool, steps: dict[int, Any] = steps) -> Values:
                arguments = list(bare)
                for i, x in point.items():
                    arguments[i] = (given[i] if of_containers and i in kept else x) + steps[i]
                return on_floats(partial(_in_order_of_the_point, f), arguments)

            ours = values(of_containers=False)
            try:
                is_same = agree(ours, values(of_containers=True)).all()
            except OnFloats as failure:
                if isinstance(failure.__cause__, Warning):  # which was made an error
                    raise failure.__cause__ from None
                raise
            if not is_same and agree(ours, values(of_containers=False)).all():  # else f is random
                doubt = taken_by_position(given[kept[0]], "given as an argument")
                refuse(doubt, "is not the one that it gives on floats", *given)


def _in_order_of_the_point(f: Callable[..., Any], *arguments: Any) -> Any:
    """f's result, with its axes in the order that the driver will label them."""
    result, first = f(*arguments), arguments[0]
    is_labelled = family_of(result) is family_of(first) is Family.XARRAY
    if is_labelled and set(result.dims) == set(first.dims):
        return result.transpose(*first.dims)
    return result


def verify(
    doubt: Doubt,
    f: Callable[..., Any],
    lifted: Sequence[Any],
    given: Sequence[Any],
    args: Sequence[Any],
    result: Any,
) -> None:
    """Raise TypeError unless ``result``, which is f(*lifted, *args), is what f means on floats."""
    from .trial import Trial  # few programs need it

    arguments, point = [*given, *args], {}
    try:
        ours = result_values(result)
        for i, x in enumerate([*lifted, *args]):
            if isinstance(x, Number):
                point[i] = np.broadcast_to(plain_values(arguments[i]), x.shape)
        trial = Trial(f, arguments, point, doubt.is_grave and _order_of([*lifted, *args]) > 0)
        with np.errstate(all="ignore"):
            if doubt.loop and not trial.has_converged(_order_of([*lifted, *args])):
                message = f"f's derivatives do not fit its values nearby, and {doubt.loop}"
                raise noted(Unconverged(message), *lifted, *args)
            fault = None if doubt.event == doubt.loop else trial.fault(ours)
    except Recorded as recorded:
        note(doubt, *recorded.values.flat)  # `compile` checks its own f, which holds this call
        return
    except OnFloats as failure:
        # Without a meaning on floats there is none to lose, unless only a label is missing
        # or a warning was made an error.
        cause = failure.__cause__
        if doubt.is_grave or isinstance(cause, (LookupError, Warning)):
            refuse(doubt, f"cannot be checked, since f on floats raises {cause!r}", *lifted, *args)
        return
    if fault and (doubt.is_grave or trial.is_repeatable()):
        refuse(doubt, fault, *lifted, *args)


def refuse(doubt: Doubt, fault: str, *operands: Any) -> NoReturn:
    raise refusal(f"f's result {fault}, and {doubt.event}", *operands)


def _order_of(arguments: Sequence[Any]) -> int:
    """Asking this of a traced Number gives up its graph."""
    return max((int(algebra_of(x).top) for x in arguments if isinstance(x, Number)), default=0)
