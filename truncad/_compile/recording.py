"""The state of one function while it is recorded, which its tracers share."""

from __future__ import annotations

import itertools
import math
import operator
import sys
from collections.abc import Callable, Hashable
from functools import partial, reduce
from typing import Any

from .._number.doubts import INNER_PACKAGES, Doubt, package_running
from .._number.lifted_code import SpecialCase
from .._number.recorded import noting
from .formula import Formula
from .ledger import MAX_MODEL_ENTRIES, Ledger, TooLarge
from .merging import merged
from .paths import FIRST_OPERATIONS, MAX_OPERATIONS, PAST_THE_LIMIT, Explorer

ON_WHOLES: dict[str, Any] = {
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul,
    "negative": operator.neg, "positive": operator.pos, "where": None,
}  # fmt: skip
NO_PATH = (
    "f branches too much to record: each path that compile has tried raises an error or has not "
    "ended. Write ta.root in place of a loop that searches, or use ta.derivatives"
)
_new_serial = itertools.count().__next__


class Recording:
    """With ``has_points``, an ndarray among the operands has an entry for each point."""

    def __init__(self, *, has_points: bool) -> None:
        self.has_points, self.serial = has_points, _new_serial()
        self.ledger = Ledger(math.inf if has_points else MAX_MODEL_ENTRIES)
        self.explorer = Explorer(self.ledger)
        self.masks: set[int] = set()
        # In-place operations whose target was read afterwards as it had been before.
        self.bypassed_updates: set[int] = set()
        self.is_open, self.may_span_points, self.has_inner_driver = True, False, False
        self.doubt: Doubt | None = None
        self.objects: Doubt | None = None  # what to doubt of an object array, if it is complex
        self.labels: list[Any] = []
        # Masks that must hold on this run, each with the error that it stands for.
        self.conditions: list[tuple[Any, Exception]] = []

    def takes(self, x: object) -> bool:
        """Whether something from outside becomes an argument, by `take`."""
        return False

    def take(self, x: object) -> int:
        raise NotImplementedError

    def decide(self, condition: int) -> bool:
        op, operands, _ = self.ledger.entries[condition]
        if op == "logical_not" and operands[0] in self.masks:
            return not self.decide(operands[0])
        return self.explorer.decide(condition, _site())

    def whole(self, index: int) -> int | None:
        """Decide an entry that is made of comparisons and integers alone."""
        # Array code makes such a choice for each point, so this says nothing of what f takes.
        entries, has_decided = self.ledger.entries, self.explorer.has_decided
        values: dict[int, Any] = {}
        found, pending = set(), [index]
        while pending:
            op, operands, payload = entries[i := pending.pop()]
            if i not in found and i not in self.masks:
                if op not in ON_WHOLES and not (op == "constant" and isinstance(payload, int)):
                    return None
                pending += operands[op == "where" :]
            found.add(i)
        for i in sorted(found):
            op, operands, payload = entries[i]
            if i in self.masks:
                values[i] = self.decide(i)
            elif op == "where":
                values[i] = values[operands[1 if self.decide(operands[0]) else 2]]
            else:
                values[i] = ON_WHOLES[op](*map(values.get, operands)) if operands else payload
        self.explorer.has_decided = has_decided
        return values[index]  # type: ignore[no-any-return]

    def check_conditions(self) -> None:
        """One branch serves them all, where one for each would multiply the paths."""
        masks = [mask for mask, _ in self.conditions]
        if not masks or int(reduce(operator.and_, masks)):
            return
        *kinds, last = {type(error): error for _, error in reversed(self.conditions)}.values()
        for kind in kinds:
            own = (mask for mask, error in self.conditions if type(error) is type(kind))
            if not int(reduce(operator.and_, own)):
                raise kind
        raise last

    def formula(self, arity: int, run: Callable[[], list[int]]) -> Formula:
        """Join the entries that ``run`` returns on each path. If none returns, raise its error."""
        self.explorer.run = partial(self._attempt, run)
        self.search(lambda explorer: explorer.explore(FIRST_OPERATIONS))
        return self.joined(arity)

    def complete_formula(self, arity: int, run: Callable[[], list[int]]) -> Formula:
        """As `formula`, for where no point can lead to a path later, or meet its refusal."""
        formula = self.formula(arity, run)
        if self.search(lambda explorer: explorer.explore(MAX_OPERATIONS)):
            formula = self.joined(arity)
        for error in self.explorer.errors:
            if isinstance(error, TypeError):
                raise error
        return formula

    def search(self, how: Callable[[Explorer], bool]) -> bool:
        self.is_open = True
        try:
            return how(self.explorer)
        except TooLarge as error:
            raise ValueError(
                str(error)
                or f"f does more than {MAX_MODEL_ENTRIES} operations on the numbers of one point, "
                "which is too many to record; split the model, or use ta.jacobian or ta.hessian"
            ) from None
        finally:
            self.is_open = False

    def joined(self, arity: int) -> Formula:
        self.ledger.lift_limit()
        (results, status), failures = merged(self.ledger, self.explorer.tree)
        if results is None:
            errors = self.explorer.errors
            refusals = [error for error in errors if is_refusal(error)]
            if errors and not refusals and PAST_THE_LIMIT in failures:
                # An error on some of the paths may be one that no point of interest meets.
                raise PAST_THE_LIMIT.kind(NO_PATH) from errors[0]
            raise (refusals or errors or [(failures or [PAST_THE_LIMIT])[0].at("")])[0]
        entries = tuple(self.ledger.entries)
        return Formula(
            arity, entries, tuple(results), (len(results),), status if failures else None, failures
        )

    def _attempt(self, run: Callable[[], list[int]]) -> list[int]:
        before, self.conditions = self.doubt, []
        try:
            with noting(self):
                return run()
        except Exception:
            self.doubt = before  # a refusal that ends its path was not swallowed
            raise


def is_refusal(error: Exception) -> bool:
    """Whether f could not be recorded on a path, rather than that some points fail there."""
    return isinstance(error, TypeError) and not isinstance(error, SpecialCase)


def _site() -> Hashable:
    """The place in a user's code that asks, and the place that called it."""
    frame = sys._getframe(2)
    while frame.f_back and package_running(frame) in INNER_PACKAGES:
        frame = frame.f_back
    caller = frame.f_back or frame
    return id(frame.f_code), frame.f_lasti, id(caller.f_code), caller.f_lasti
