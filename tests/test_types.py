"""What a user's type checker sees, from one run of mypy."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import generate_stubs
import pytest

import truncad as ta

ROOT = Path(__file__).parents[1]
PRELUDE = """\
from fractions import Fraction
import numpy as np
import truncad as ta
from numpy.typing import NDArray
from truncad import sin
from truncad.special import erf
class Lazy:
    def __dask_graph__(self) -> None: ...
    def __array__(self) -> NDArray[np.float64]: return np.ones(1)
def f(x): return x
a, x = np.linspace(0, 1, 3), ta.variable(1.0, 2)
own = ta.primitive(np.sin, np.cos)
"""
ELEMENTWISE = ["ta.sin", "sin", "erf", "ta.special.gamma", "own"]
DRIVERS = ["ta.derivatives(f, {}, 2)", "ta.taylor(f, {}, np.int64(2))"]
OF_VECTORS = ["ta.gradient(f, {})", "ta.jacobian(f, {})", "ta.hessian(f, {})"]
BINARY = ["ta.hypot({}, {})", "ta.special.xlogy({}, {})", "ta.where(True, {}, {})"]
MATRICES = [
    *(f"ta.linalg.{name}({{}})" for name in ["expm", "logm", "sqrtm"]),
    "ta.linalg.funmh({}, np.log)",
    "ta.linalg.solve_triangular(a, {}, lower=True)",
    "ta.linalg.cho_solve(ta.linalg.cho_factor({}), a)",
]
ARRAYS = ["a", "[1.0, 2]", "[[1, 2]]", "(1.0, 2.0)", "np.ones((2, 2))"]
TYPES = {
    "ndarray": [
        *(call.format(x) for call in DRIVERS for x in ["1.0", "1", "1j", "Fraction(1)"]),
        *(call.format(x) for call in DRIVERS + OF_VECTORS for x in ARRAYS),
        *(f"{name}({x})" for name in ELEMENTWISE for x in ARRAYS),
        *(call.format(*pair) for call in BINARY for pair in ["aa", "a2", "2a"]),
        "ta.derivatives(lambda x, c: c * np.sin(x), a, 2, args=(2,), direction=a, seed=(1, 0))",
        "ta.where(a > 0, 1.0, 2.0)",
        "ta.Scheme((1, 0)).extract(x)",
        *(call.format("a") for call in MATRICES),
    ],
    "Number": [
        *(call.format(x) for call in DRIVERS + OF_VECTORS for x in ["x", "[x, x]"]),
        *(f"{name}(x)" for name in ELEMENTWISE),
        *(call.format(*pair) for call in BINARY for pair in ["xx", "xa", "ax", "x2", "2x"]),
        "ta.where(a > 0, x, 0)",
        "ta.variable(a, 2)",
        "ta.variables((1.0, a), (2, 1))[0]",
        "ta.Scheme((1, 0)).embed(a)",
        "ta.implicit(f, 1.0, x)",
        "ta.implicit(f, 1.0, 2.0, x)",
        "ta.compose(x, x)",
        *(call.format("x") for call in MATRICES),
        "ta.revert(x, 1.0)",
    ],
    "float": [
        *(f"{name}({x})" for name in ELEMENTWISE for x in ["1.0", "1", "np.float64(1)"]),
        *(call.format(1.0, 2) for call in BINARY),
        "ta.abs(1j)",
        "ta.implicit(f, 1.0, 2.0)",
    ],
    "complex": ["ta.exp(1j)", "ta.power(1j, 2)"],
    "Partials": ["ta.partials(f, (1.0, a), 2)", "ta.partials(f, a, [2, 1, 1])"],
    "Scheme": ["ta.Scheme(x)"],
    "int": ["ta.Scheme([1, 0]).order", "ta.show_config()['threads']"],
    "str": ["ta.get_include()", "ta.__version__", "ta.show_config()['kernels']"],
    "Any": ["ta.derivatives(f, Lazy(), 2)", "ta.sin(Lazy())", "ta.sin(Fraction(1))"],
}
MISTAKES = [
    "ta.derivativez",
    "ta.special.erff",
    "ta.erf",
    "ta.linalg.expn",
    "from truncad import sinn",
    "ta.sin(1.0, 2.0)",
    "ta.hypot(1.0)",
    "ta.derivatives(f, 1.0, 2.5)",
    "ta.derivatives(f, None, 2)",
    "ta.derivatives(1.0, f, 2)",
    "ta.taylor(f, 1.0, 2, seed=(1, 0))",
    "ta.revert([1.0, 2.0])",
    "ta.show_config()['thread']",
]
NAMES = [f"ta.{name}" for name in ta.__all__] + [f"ta.special.{n}" for n in ta.special.__all__]
REVEALED = [*(expression for group in TYPES.values() for expression in group), *NAMES]


def code_of(page):
    blocks = re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    return "".join(each.source for each in doctest.DocTestParser().get_examples("\n".join(blocks)))


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    """By file, mypy's messages with the source lines that they concern."""
    folder = tmp_path_factory.mktemp("types")
    files = {
        "revealed": PRELUDE + "".join(f"reveal_type({each})\n" for each in REVEALED),
        "mistakes": PRELUDE + "\n".join(MISTAKES),
        "user_guide": code_of(ROOT / "docs" / "guide.md"),
        "user_readme": code_of(ROOT / "README.md"),
        **{f"user_{path.stem}": path.read_text("utf-8") for path in ROOT.glob("examples/*.py")},
    }
    for name, code in files.items():
        (folder / f"{name}.py").write_text(code, "utf-8")
    # mypy finds neither an editable install nor, by its path, one in site-packages.
    (folder / "lib").mkdir()
    (folder / "lib" / "truncad").symlink_to(Path(ta.__file__).parent)
    (folder / "mypy.ini").write_text(
        "[mypy]\nmypy_path = lib\nignore_missing_imports = True\ncheck_untyped_defs = True\n"
        "follow_imports = silent\ncache_dir = " + os.devnull + "\n"
        # Reading these would take most of the time.
        "[mypy-dask.*,xarray.*,matplotlib.*,pandas.*,llvmlite.*]\nfollow_imports = skip\n"
    )
    command = [sys.executable, "-m", "mypy", *(f"{name}.py" for name in files)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert "checked" in done.stdout, done.stdout + done.stderr
    found = {name: [] for name in files}
    for name, line, message in re.findall(r"^(\w+)\.py:(\d+): (.*)", done.stdout, re.MULTILINE):
        found[name].append((files[name].splitlines()[int(line) - 1], message))
    return found


@pytest.fixture(scope="module")
def revealed(messages):
    """The bare name of each expression's type."""
    assert not errors(messages["revealed"])
    return {
        line[len("reveal_type(") : -1]: re.search(r'"([\w.]+)', message)[1].rpartition(".")[2]
        for line, message in messages["revealed"]
    }


def errors(messages):
    return [(line, message) for line, message in messages if message.startswith("error")]


@pytest.mark.parametrize("name", TYPES)
def test_revealed_types(revealed, name):
    assert {each: revealed[each] for each in TYPES[name] if revealed[each] != name} == {}


def test_every_public_name_has_a_type(revealed):
    assert [name for name in NAMES if revealed[name] == "Any"] == []


def test_mistakes_are_errors(messages):
    assert {line for line, _ in errors(messages["mistakes"])} == set(MISTAKES)


def test_ordinary_code_needs_no_casts(messages):
    found = [each for name in messages if "user" in name for each in errors(messages[name])]
    assert not found, "\n".join(map(str, found))


def test_the_generated_files_are_current():
    for path, text in generate_stubs.stubs().items():
        assert path.read_text("utf-8") == text, f"{path} is stale: run tools/generate_stubs.py"
