"""The recordings of one function, for each form of call."""

from __future__ import annotations

import math
import os
import pickle
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any

import numpy as np

from .._drivers.interop import is_foreign
from .._number.containers import check_labels, labels_of
from .._number.lifted_code import as_lifted_now
from .._number.operands import operand
from .._number.orders import recording_at
from .calls import Form, Parameters
from .elementwise import Elementwise
from .extension import extended
from .model import Model
from .paths import PAST_THE_LIMIT, PastTheLimit
from .request import Request
from .signs import check_signs
from .tracing import Trace, Tracing, traced

# One thread at a time may go on with a recording. A forked child must not inherit it as held.
_EXTENDING = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_EXTENDING.acquire,
        after_in_parent=_EXTENDING.release,
        after_in_child=_EXTENDING.release,
    )


class Variants:
    def __init__(
        self, request: Request, parameters: Parameters, f: Callable[..., Any] | None
    ) -> None:
        self.request, self.parameters, self.f = request, parameters, f
        self._lifted = as_lifted_now()  # a later recording sees what the first one would
        self._stored_f: bytes | None = None  # from a pickle, for sizes that are not recorded yet
        self.by_form: dict[Form, Elementwise | Model] = {}
        self.unfinished: dict[Form, Tracing] = {}  # those that lack some paths
        self.by_count: dict[int, Elementwise] = {}  # those for plain positional calls

    def first_form(self) -> Form | None:
        """That of the shortest call, unless only a call can tell."""
        signature, least = self.request.signature, self.parameters.least
        if self.parameters.required or (signature and signature.names):
            return None
        return Form(least, shapes=signature.shapes({}) if signature else None)

    def matched(
        self, arguments: Sequence[Any], keywords: dict[str, Any]
    ) -> tuple[Elementwise | Model, list[Any]]:
        form, values = self.parameters.bound(arguments, keywords)
        if self.f is None and all(form.frozen != known.frozen for known in list(self.by_form)):
            # A pickle has recorded the keywords that have defaults as numbers.
            as_numbers = {
                name: np.bool_(x) if type(x) is bool else x for name, x in keywords.items()
            }
            form, values = self.parameters.bound(arguments, as_numbers)
        self.parameters.check(form)
        if form.positional <= max(self.request.positions):
            raise TypeError(
                f"argument {max(self.request.positions)} is in wrt, and must be a number"
            )
        if self.f is None and not self._stored_f:
            form, values = self._among_recorded(form, values)
        if signature := self.request.signature:
            if len(arguments) > len(signature.cores) or form.positional < len(signature.cores):
                raise TypeError(
                    f"signature {signature.text!r} is for {len(signature.cores)} arguments, not "
                    f"{form.positional}; pass further ones by name"
                )
            check_labels(labels_of(values))
            values = [x if is_foreign(x) else operand(x) for x in values]
            shapes = signature.fitted([x.shape for x in values])
            form = form._replace(shapes=shapes + ((),) * (len(values) - len(shapes)))
        return self.of(form), values

    def _among_recorded(self, form: Form, values: list[Any]) -> tuple[Form, list[Any]]:
        """Without f, a call that was not recorded may fit one that has more parameters."""
        recorded = [known._replace(shapes=None) for known in list(self.by_form)]
        if form not in recorded:
            for known in recorded:
                if (wider := self.parameters.widened(form, values, known)) is not None:
                    return known, wider
        return form, values

    def of(self, form: Form) -> Elementwise | Model:
        if form not in self.by_form:
            if self.f is None and self._stored_f:
                self.f = pickle.loads(self._stored_f)
            if self.f is None:
                known = " or ".join(map(str, self.by_form))
                raise TypeError(
                    f"this function was recorded for {known}, not {form}; "
                    "call it in that way before you pickle it"
                )
            self.request.variables(form.shapes)  # an algebra past the limits is refused at once
            with self._lifted, self._at_order():
                tracing = Tracing(self.f, form)
            with _EXTENDING:
                if form not in self.by_form:
                    self._keep(form, tracing.first)
                    if PAST_THE_LIMIT in tracing.first.formula.failures:
                        self.unfinished[form] = tracing
        return self.by_form[form]

    def _at_order(self) -> AbstractContextManager[None]:
        return recording_at(self.request.algebra.top)

    def _keep(self, form: Form, trace: Trace) -> None:
        check_signs(trace.formula)
        if form.shapes is not None:
            self.by_form[form] = Model(trace, form, self.request)
            return
        self.by_form[form] = variant = Elementwise(trace, form, self.request)
        if form == Form(form.positional):
            self.by_count[form.positional] = variant

    def extending(self, form: Form, run: Callable[[Elementwise | Model], Any]) -> Any:
        """Run the variant, and record the paths that its points turn out to need."""
        while True:
            variant = self.of(form)
            try:
                return run(variant)
            except PastTheLimit as error:
                with _EXTENDING, self._at_order():
                    if self.by_form[form] is variant:  # else another thread has gone on
                        tracing, points = self.unfinished.get(form), error.points
                        if tracing and points:
                            tracing.check_loops([x[0] for x in points], self.request.algebra.top)
                        trace = tracing and points and extended(tracing, variant.formula, points)
                        if not trace:
                            raise
                        self._keep(form, trace)

    def complete(self) -> None:
        """A pickle and C source cannot ask f later."""
        with _EXTENDING, self._at_order():
            for form, tracing in list(self.unfinished.items()):
                if trace := tracing.completed():
                    self._keep(form, trace)

    def _record_defaults(self) -> None:
        """So that a pickle can take, as parameters, the arguments that have defaults."""
        f, first, (least, most, names, defaults, _) = self.f, self.first_form(), self.parameters
        if f is None or first is None:
            return
        if not self.by_form:
            self.of(first)
        forms = [Form(count) for count in range(least + 1, int(min(most, len(names))) + 1)]
        others = tuple(sorted((defaults or {}).keys() - set(names[:least]) - {""}))
        if first.shapes is not None:
            forms = [Form(least, others, shapes=first.shapes + ((),) * len(others))]
        elif others != tuple(sorted(names[least:])):
            forms.append(Form(least, others))
        for form in forms:
            # A count or a name cannot be a parameter.
            with suppress(Exception), self._lifted, self._at_order():
                trace = None if form in self.by_form else traced(f, form)
                if trace and not trace.cautions.doubt:  # else it would need f, for no call made
                    self._keep(form, trace)

    def state(self) -> tuple[Any, ...]:
        self._record_defaults()
        self.complete()
        variants = [(tuple(form), x.trace.state()) for form, x in list(self.by_form.items())]
        request, stored_f = self.request, self._stored_f
        if self.f and (not variants or (request.signature and request.signature.names)):
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                stored_f = pickle.dumps(self.f)
        if not variants and not stored_f:
            raise pickle.PicklingError(
                "nothing is recorded yet, and f itself cannot be pickled; call the compiled "
                "function once with the sizes and keywords that it will get"
            )
        return request.state(), variants, tuple(self.parameters), stored_f


def variants_of_state(
    request: tuple[Any, ...],
    variants: list[tuple[Any, ...]],
    parameters: tuple[Any, ...] | None = None,
    stored_f: bytes | None = None,
) -> Variants:
    """Format 1 has no parameters, and only a formula for each variant."""
    own = Request(*request)
    if parameters is None:
        variants = [((formula[0],), (formula,)) for formula in variants]
    if not variants and not stored_f:
        raise ValueError("it holds no formula")
    least = max(own.positions) + 1
    restored = Variants(own, Parameters(*parameters or (least, math.inf)), None)
    restored._stored_f = stored_f
    for state, trace_state in variants:
        form, trace = Form(*state), Trace.of_state(*trace_state)
        if form.positional < least:
            raise ValueError("wrt names an argument that it lacks")
        if form.arity != trace.formula.arity or (form.shapes is None) != (own.signature is None):
            raise ValueError("its arguments do not fit its formula")
        restored._keep(form, trace)
    return restored
