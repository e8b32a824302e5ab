"""What loads when, what may be missing, and the settings that are read at import."""

import pickle
import shutil
from pathlib import Path

import pytest
from support import needs_kernels, run_python

import truncad as ta


def test_the_import_leaves_the_numbers_and_the_extras_for_their_first_use():
    run_python("""
        import sys
        import truncad as ta

        assert not {"truncad._number", "truncad._program"} & set(sys.modules)
        ta.derivatives(ta.sin, 0.5, 3)
        assert not {"scipy", "llvmlite", "dask", "xarray", "mpmath"} & set(sys.modules)
    """)


@pytest.mark.parametrize(
    "first",
    [
        "ta.Algebra.truncated(2).basis()[1]",
        "ta.sin(0.0) + ta.Number([0, 1, 0])",
        f"pickle.loads({pickle.dumps(ta.Algebra)}).truncated(2).basis()[1]",
        f"ta.sin(pickle.loads({pickle.dumps(ta.variable(0.0, 2))}))",
    ],
    ids=["algebra", "function", "pickled class", "pickled number"],
)
def test_any_name_may_be_used_first(first):
    code = f"import pickle, truncad as ta; print(*({first}).coefficients + 0)"
    assert run_python(code).split() == ["0.0", "1.0", "0.0"]


def test_threads_may_use_all_names_first_at_once():
    run_python(f"""
        import pickle, sys, threading
        from concurrent.futures import ThreadPoolExecutor
        import truncad as ta

        stored = {pickle.dumps([ta.derivatives, ta.variable(0.0, 2)])}
        uses = [lambda name=name: getattr(ta, name) for name in ta.__all__]
        uses += [lambda: ta.sin, lambda: pickle.loads(stored)]
        start = threading.Barrier(len(uses))
        sys.setswitchinterval(1e-5)
        with ThreadPoolExecutor(len(uses)) as pool:
            *named, sine, _ = pool.map(lambda use: (start.wait(), use())[1], uses)
        assert all(own is getattr(ta, name) for name, own in zip(ta.__all__, named))
        assert sine is ta.sin
    """)


def test_scipys_rules_load_when_one_is_used():
    run_python("""
        import sys
        import numpy as np
        import truncad as ta

        def loaded():
            return {name.removeprefix("truncad._rules.") for name in sys.modules}

        ta.derivatives(lambda x: np.sin(x) ** x, 0.5, 3)
        ta.special.erf, ta.special.jv
        assert not loaded() & {"asymptotic", "bessel", "probability", "special"}
        ta.derivatives(ta.special.erf, 0.5, 3)
        assert "probability" in loaded() and "bessel" not in loaded()
    """)


def test_import_leaves_subnormals_alone():
    run_python("""
        import numpy as np, truncad as ta
        assert ta.compile(lambda x: np.arctan(x) / 2, 1)([1e-310])[0, 0].hex() == (5e-311).hex()
        assert (np.array([1e-310]) * 1.0).view(np.int64)[0] > 0
    """)


def test_every_public_name_loads_by_itself():
    assert set(ta.__all__) <= set(dir(ta))
    assert all(hasattr(ta, name) for name in ta.__all__)
    assert not hasattr(ta, "derivative")
    for name, *_ in ta._LOADED_ON_USE.values():
        run_python(f"from truncad import {name}")


def test_without_scipy():
    printed = run_python("""
        import sys
        sys.modules["scipy"] = None
        import math, truncad as ta
        assert abs(ta.derivatives(ta.special.ndtr, 1.0, 1)[1] - math.exp(-0.5) / math.tau**0.5) < 1e-15
        try:
            ta.derivatives(ta.special.gamma, 1.0, 1)
        except ImportError as error:
            print(error)
    """)  # noqa: E501
    assert "truncad[special]" in printed


IMPORT = """
try:
    import truncad as ta
    print(ta.show_config()["kernels"], ta.compile(lambda x: x**3, 1)(2.0))
except ImportError as error:
    print(error)
"""


@needs_kernels
def test_settings():
    assert "baseline [ 8. 12.]" in run_python(IMPORT, TRUNCAD_SIMD="baseline")
    assert "choose one of baseline" in run_python(IMPORT, TRUNCAD_SIMD="sse9")
    assert "'kernels' or 'python'" in run_python(IMPORT, TRUNCAD_BACKEND="gpu")


@needs_kernels
def test_a_missing_extension_is_an_error_and_the_reference_needs_none(tmp_path):
    compiled = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(ta.__file__).parent, tmp_path / "truncad", ignore=compiled)
    assert "kernels are missing" in run_python(IMPORT, PYTHONPATH=str(tmp_path))
    printed = run_python(IMPORT, PYTHONPATH=str(tmp_path), TRUNCAD_BACKEND="python")
    assert "python [ 8. 12.]" in printed
