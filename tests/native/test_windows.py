"""The machine code that Windows would get, made here and read without being run."""

import os
import platform
from types import SimpleNamespace

import numpy as np
import pytest
from support import needs_kernels, run_python

import truncad as ta

binding = pytest.importorskip("llvmlite.binding")
pytestmark = [
    needs_kernels,
    pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs LLVM's x86"),
]


def test_it_is_elf_and_assumes_nothing_of_distances(monkeypatch):
    from truncad._backends.llvm import jit

    texts, parse = [], binding.parse_assembly
    monkeypatch.setattr(binding, "parse_assembly", lambda text: texts.append(text) or parse(text))
    ta.compile(lambda x: np.exp(np.sin(x)) / (0.37 + x), 12, backend="native")(np.ones(9))
    assert texts

    windows = SimpleNamespace(**{**vars(os), "name": "nt"})
    monkeypatch.setattr(jit, "os", windows)
    monkeypatch.setattr(binding.targets, "os", windows)
    monkeypatch.setattr(binding, "get_process_triple", lambda: "x86_64-pc-windows-msvc")
    with jit.LOCK:
        machine = jit.target_machine(binding)
        for text in texts:
            assert machine.emit_object(parse(text)).startswith(b"\x7fELF")
            assembly = machine.emit_assembly(parse(text))
            assert "(%rip)" not in assembly
            assert all("*" in line for line in assembly.splitlines() if "\tcall" in line)


def test_polynomials_find_loops_whose_integers_are_long_longs():
    """As SciPy's are on Windows. Its loop for float degrees has no digit left at this one."""
    run_python("""
        import ctypes, mpmath, numpy as np, scipy.special, truncad as ta
        ufunc = scipy.special._ufuncs.eval_genlaguerre
        # After the header of a PyUFuncObject come four ints, two pointers, two ints and the name.
        types = ctypes.c_void_p.from_address(id(ufunc) + object.__basicsize__ + 48).value
        first = types + ufunc.nargs * [x[0] in "lq" for x in ufunc.types].index(True)
        ctypes.c_byte.from_address(first).value = np.dtype(np.longlong).num
        assert "qdd->d" in ufunc.types

        g = ta.compile(lambda x: ta.special.eval_genlaguerre(400, 0.5, x), 0, backend="kernels")
        with mpmath.workdps(150):
            want = float(mpmath.laguerre(400, 0.5, 0.9))
        assert abs(g([0.9, 0.9])[0, 1] / want - 1) < 1e-11
    """)
