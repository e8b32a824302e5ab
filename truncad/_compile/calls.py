"""How the arguments of a call go to f. Each such form is recorded once."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._drivers.perturbation import checked_result
from .._drivers.trees import flattened
from .signature import Shape


class Form(NamedTuple):
    positional: int
    keywords: tuple[str, ...] = ()  # their values follow the positional ones
    frozen: tuple[tuple[str, str | bool | None], ...] = ()  # keywords that are such options
    shapes: tuple[Shape, ...] | None = None  # with a signature, one point's in each argument

    @property
    def arity(self) -> int:
        """The number of scalars in one point."""
        if self.shapes is None:
            return self.positional + len(self.keywords)
        return sum(map(math.prod, self.shapes))

    def grouped(self, scalars: Sequence[Any]) -> list[np.ndarray]:
        """The arguments, as arrays of objects."""
        assert self.shapes is not None
        flat = np.fromiter(scalars, object, len(scalars))
        ends = np.cumsum([math.prod(shape) for shape in self.shapes])
        return [part.reshape(shape) for part, shape in zip(np.split(flat, ends), self.shapes)]

    def call(self, f: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        named = dict(zip(self.keywords, arguments[self.positional :]))
        return f(*arguments[: self.positional], **named, **dict(self.frozen))

    def __str__(self) -> str:
        named = [*self.keywords, *(f"{name}={value!r}" for name, value in self.frozen)]
        text = f"{self.positional} arguments" + f" and {', '.join(named)}" * bool(named)
        return text + (f" of shapes {', '.join(map(str, self.shapes))}" if self.shapes else "")


@dataclass
class FlatCall:
    """f as its formula has it, to check the two against each other: scalars in, one list out."""

    f: Callable[..., Any]
    form: tuple[Any, ...]
    is_flat: bool

    def __call__(self, *scalars: Any) -> Any:
        form, arguments = Form(*self.form), list(scalars)
        if form.shapes is not None:
            if any(map(np.ndim, scalars)):
                raise ValueError("with a signature, f takes one point")
            arguments = [np.array(x.tolist())[()] for x in form.grouped(scalars)]
        result = form.call(self.f, arguments)
        if not self.is_flat:
            return result
        leaves = [checked_result(leaf) for leaf in flattened(result)[1]]
        axes = max(map(np.ndim, scalars))
        return [x for leaf in leaves for x in leaf.reshape(-1, *leaf.shape[leaf.ndim - axes :])]


class Parameters(NamedTuple):
    """Those of f, as plain data."""

    least: int  # positional arguments, those that `wrt` or a signature needs included
    most: float
    names: tuple[str, ...] = ()  # of the positional ones; "" for one that cannot go by name
    defaults: dict[str, Any] | None = None  # those that are plain numbers
    required: tuple[str, ...] = ()  # keywords that have no default

    @staticmethod
    def of(f: Callable[..., Any], least: int) -> Parameters:
        if isinstance(f, np.ufunc):
            return Parameters(max(least, f.nin), f.nin)
        try:
            own = list(inspect.signature(f).parameters.values())
        except (TypeError, ValueError):
            return Parameters(least, math.inf)
        positional = [p for p in own if p.kind <= p.POSITIONAL_OR_KEYWORD]
        return Parameters(
            max(least, sum(p.default is p.empty for p in positional)),
            math.inf if any(p.kind == p.VAR_POSITIONAL for p in own) else len(positional),
            tuple(p.name * (p.kind != p.POSITIONAL_ONLY) for p in positional),
            {p.name: p.default for p in own if type(p.default) in (bool, int, float)},
            tuple(p.name for p in own if p.kind == p.KEYWORD_ONLY and p.default is p.empty),
        )

    def bound(self, arguments: Sequence[Any], keywords: dict[str, Any]) -> tuple[Form, list[Any]]:
        """Keywords go by position where they can, so that equal calls share a recording."""
        values, rest = list(arguments), dict(keywords)
        if twice := rest.keys() & set(self.names[: len(values)]):
            raise TypeError(f"{twice.pop()} is given both by position and by name")
        for name in self.names[len(values) :]:
            is_gap = len(values) < self.least and name not in rest and bool(rest)
            if is_gap and name in (self.defaults or ()):
                rest[name] = +(self.defaults or {})[name]  # a bool would be frozen
            if name not in rest or _is_frozen(rest[name]):
                break
            values.append(rest.pop(name))
        frozen = tuple(sorted((name, x) for name, x in rest.items() if _is_frozen(x)))
        named = tuple(sorted(name for name, x in rest.items() if not _is_frozen(x)))
        return Form(len(values), named, frozen), [*values, *map(rest.__getitem__, named)]

    def check(self, form: Form) -> None:
        given = {*form.keywords, *dict(form.frozen)}
        missing = [name for name in self.names[form.positional : self.least] if name not in given]
        if form.positional > self.most or (
            form.positional < self.least and (missing or not self.names)
        ):
            counts = self.least if self.least == self.most else f"{self.least} to {self.most}"
            counts = f"at least {self.least}" if self.most == math.inf else counts
            raise TypeError(f"this function takes {counts} arguments, not {form.positional}")

    def widened(self, form: Form, values: list[Any], wider: Form) -> list[Any] | None:
        """The values for a form that has more parameters, if f's defaults can fill them."""

        def names_in(each: Form) -> list[str | int]:
            names = [*self.names, *[""] * each.positional][: each.positional]
            return [*(name or i for i, name in enumerate(names)), *each.keywords]

        given, wanted = dict(zip(names_in(form), values)), names_in(wider)
        known: dict[Any, Any] = {**(self.defaults or {}), **given}
        fits = form.frozen == wider.frozen and given.keys() <= set(wanted) <= known.keys()
        return [known[name] for name in wanted] if fits else None


def _is_frozen(x: object) -> bool:
    return x is None or isinstance(x, (str, bool))
