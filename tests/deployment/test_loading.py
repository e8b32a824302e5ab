"""What loads when. Each test needs a fresh interpreter."""

import pickle

import pytest
from support import run_python

import truncad as ta


def test_the_import_leaves_the_numbers_and_the_extras_for_their_first_use():
    run_python("""
        import sys
        import truncad as ta

        assert set(ta.__all__) <= set(dir(ta))
        assert not {"truncad._number", "truncad._program", "scipy", "llvmlite"} & set(sys.modules)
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
