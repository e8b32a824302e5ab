"""What a type checker makes of Number, Algebra and Partials."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import method_stubs

import truncad as ta
from truncad._number.named_methods import NamedMethods

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = """
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

from truncad import Algebra, Number, Partials

def use(x: Number, a: Algebra, p: Partials) -> None:
"""
# Expressions, parted by semicolons, by their type.
TYPES = {
    "Number": """
        x + 1; 2.0 - x; x * x; x / np.ones(2); x ** Fraction(1, 2); 1j * x; x % 2; 7 // x; -x; +x;
        abs(x); round(x); x @ [[1.0], [x]]; x[0]; x[..., None, 1:]; x[x > 0]; x[[0, 1], 0];
        next(iter(x)); x.flat[0]; x.sin(); x.arctan2(1); x.radians(); x.sum(axis=0, keepdims=True);
        x.T; x.real; x.reshape(2, -1); x.reshape((2, 2)); x.astype(complex); x.clip(0, x);
        x.inverse(); x.component(1); x.evaluate(x, 1.0); max(x, x); sorted(x)[0];
        x.deriv(); x.integ(1); Number([[1, 2], [3, 4]], a)
    """,
    "NDArray[np.bool_]": "x < 1; 1 <= x; x == x; x != 0; x.is_invertible(); x.any()",
    "NDArray[np.intp]": "x.argmax(); x.argsort(); x.nonzero()[0]",
    "NDArray[Any]": """
        x.value; x.coefficients; x.evaluate(0.5, [1, 2]); x.norm(); x.matrix(); p[1, 0];
        p.tensor(2); x.derivatives()[1:]
    """,
    "NDArray[Any] | Partials": "x.derivatives()",
    "tuple[Number, Number]": "divmod(x, 2)",
    "tuple[int, ...]": "x.shape; a.degrees; next(iter(p))",
    "int": "x.ndim; x.size; len(x); a.dimension",
    "Algebra": "x.algebra; a.tensor(a); Algebra.multivariate(2, (1, 2))",
}
# An ignore that is not needed is an error too.
MISTAKES = {
    "x.coeficients": "attr-defined",
    "x.sine()": "attr-defined",
    "a.dimensions": "attr-defined",
    "p.tensors": "attr-defined",
    "x + None": "operator",
    "x.hypot()": "call-arg",
    "x.component(0.5)": "arg-type",
    "x.value = np.ones(2)": "misc",
    "p['x']": "index",
}


def test_the_stubs_name_the_methods_that_exist():
    text = method_stubs.stub()
    stated = {node.name for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef)}
    assert stated == {name for name, member in vars(NamedMethods).items() if callable(member)}


def test_a_type_checker_knows_the_members(tmp_path):
    lines = [
        *(f"assert_type({x.strip()}, {own})" for own, xs in TYPES.items() for x in xs.split(";")),
        *(f"{mistake}  # type: ignore[{code}]" for mistake, code in MISTAKES.items()),
    ]
    program = tmp_path / "program.py"
    program.write_text(PROGRAM + "".join(f"    {line}\n" for line in lines))
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nwarn_unused_ignores = True\nfollow_imports = silent\npretty = True\n"
        f"cache_dir = {os.devnull}\n"
        "[mypy-dask.*,xarray.*,scipy.*,llvmlite.*,mpmath.*,pandas.*]\nfollow_imports = skip\n"
    )
    # As the package is installed, with nothing else of its directory in sight.
    (tmp_path / "truncad").symlink_to(Path(ta.__file__).parent)
    # In this process, mypy would raise the recursion limit for all later tests.
    command = [sys.executable, "-m", "mypy", program.name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
