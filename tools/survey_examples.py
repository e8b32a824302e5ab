"""Differentiate the docstring examples of chemicals, fluids and ht, within `ta.lifted`.

    pip install -e ".[survey]"
    python tools/survey_examples.py [-v] [package or function ...]

An example counts if it is one call of the function that it documents, has a float among its
arguments, and returns a float or a tuple or list of them. It is differentiated three times in the
first such argument, eagerly and compiled, and compared with extrapolated differences.
"""

import ast
import doctest
import importlib
import inspect
import pkgutil
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from survey_verdicts import Example, Survey

import truncad as ta

PACKAGES = "chemicals", "fluids", "ht"
# These wrap the others for Numba, pint and np.vectorize.
WRAPPERS = "numba", "units", "vectorized"


def examples(package: str) -> Iterator[Example]:
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
        if not found.name.startswith(WRAPPERS):
            module = importlib.import_module(f"{package}.{found.name}")
            for function in list(vars(module).values()):
                if inspect.isfunction(function) and function.__module__ == module.__name__:
                    yield from examples_of(function)


def examples_of(function: Any) -> Iterator[Example]:
    names = dict(function.__globals__)
    for example in doctest.DocTestParser().get_examples(function.__doc__ or ""):
        with suppress(Exception):  # it needs another package, or shows an error
            statement = ast.parse(example.source).body[0]
            call = statement.value if isinstance(statement, ast.Expr) else None
            if isinstance(call, ast.Call) and ast.unparse(call.func) == function.__name__:
                call.func = ast.parse("lambda *args, **named: (args, named)", mode="eval").body
                yield from varied(function, *eval(ast.unparse(call), names))
            elif call is None:
                exec(example.source, names)


def varied(function: Any, arguments: tuple[Any, ...], named: dict[str, Any]) -> Iterator[Example]:
    given: dict[Any, Any] = dict([*enumerate(arguments), *named.items()])
    key = next((key for key, x in given.items() if type(x) is float), None)

    def f(x: Any) -> Any:
        own: dict[Any, Any] = given | {key: x}
        positional = [own.pop(i) for i in range(len(arguments))]
        return function(*positional, **own)

    if key is not None:
        y = f(given[key])
        parts = y if isinstance(y, (tuple, list)) else [y]
        if parts and all(isinstance(part, float) and np.isfinite(part) for part in parts):
            yield Example(f"{function.__module__}.{function.__name__}", f, given[key])


def main() -> None:
    warnings.simplefilter("ignore")
    survey = Survey()
    functions = survey.names - set(PACKAGES)
    chosen = [
        example
        for package in [name for name in PACKAGES if name in survey.names] or PACKAGES
        for example in examples(package)
        if not functions or example.name.rpartition(".")[2] in functions
    ]
    with ta.lifted(*PACKAGES):
        for example in chosen:
            survey.judge(example)
    survey.report()


if __name__ == "__main__":
    main()
