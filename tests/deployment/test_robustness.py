"""Threads, forks, signals, memory, and the pure-Python backend."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import BACKENDS, needs_kernels, on_linux, paper, run_python, unsanitized

import truncad as ta


@pytest.mark.parametrize("backend", sorted({*BACKENDS, "auto"}))
def test_eight_threads_share_one_function(backend):
    g, x = ta.compile(paper, 5, backend=backend), np.linspace(0.6, 1.4, 30_000)
    want, eager = ta.compile(paper, 5, backend=BACKENDS[0])(x), ta.derivatives(paper, x, 5)

    def work(i):
        for _ in range(10):
            assert np.array_equal(g(x[i:]), want[:, i:])
            assert np.array_equal(g(x[i]), want[:, i])
            assert np.array_equal(ta.derivatives(paper, x[i], 5), eager[:, i])
        return i

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(8))) == list(range(8))


@on_linux
@needs_kernels
def test_after_fork():
    run_python("""
        import os, signal, numpy as np, truncad as ta
        from support import paper
        x = np.linspace(0.6, 1.4, 300_000)
        functions = [ta.compile(paper, 8, threads=2, backend=b) for b in ("kernels", "native", "auto")]
        functions[2]._variants.by_count[1].executable.choice._spent = 100  # LLVM is at work during the fork
        want = [g(x) for g in functions][0]
        if (child := os.fork()) == 0:
            signal.alarm(120)
            functions.append(ta.compile(paper, 8, backend="native"))
            os._exit(not all(np.array_equal(g(x), want) for g in functions))
        assert os.waitpid(child, 0)[1] == 0
    """)  # noqa: E501


@on_linux
@needs_kernels
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_batch_that_would_take_hours(threads):
    run_python(f"""
        import os, signal, threading, numpy as np, truncad as ta
        def f(x):
            for _ in range(2000):
                x = np.sin(x)
            return x
        signal.signal(signal.SIGINT, signal.default_int_handler)
        g = ta.compile(f, 20, threads={threads}, backend="kernels")
        x = np.broadcast_to(1.0, 20_000_000)
        timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        try:
            g(x)
        except KeyboardInterrupt:
            timer.join()
            assert threading.active_count() == 1 and np.isfinite(g(1.0)).all()
        else:
            raise AssertionError("the call ended by itself")
    """)


@needs_kernels
def test_ctrl_c_while_a_thread_starts_leaves_none_behind(monkeypatch):
    from truncad._backends.kernels.runner import on_threads

    started, start, stopped = [], threading.Thread.start, threading.Event()

    def interrupted(thread):
        started.append(thread)
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        on_threads(lambda: stopped.wait() and time.sleep(0.1), 2, stopped.set)
    assert [thread.is_alive() for thread in started] == [False]


@on_linux
@needs_kernels
@unsanitized
@pytest.mark.parametrize("rounds", [4200, pytest.param(42_000, marks=pytest.mark.slow)])
def test_millions_of_scalar_operations_leak_nothing(rounds):
    run_python(f"""
        import resource, sys, numpy as np, truncad as ta
        def f(x):
            for _ in range(10):
                x = np.sin(x * x + 1) / (2.0 - x**2 * 0.1) - -abs(x) * 0.25
            return x
        g = ta.compile(f, 3)
        def footprint(rounds):
            for _ in range(rounds):
                ta.derivatives(f, 0.5, 3), ta.derivatives(f, 0.5, 12), g(0.5)
            return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, sys.getallocatedblocks()
        before, after = footprint(200), footprint({rounds})
        assert after[0] - before[0] < 1000 and after[1] - before[1] < 100, (before, after)
    """)


@on_linux
@needs_kernels
@unsanitized
def test_a_memory_cap_gives_memory_errors():
    printed = run_python("""
        import resource, numpy as np, truncad as ta
        def wide(x):
            return sum([np.sin(x + i) for i in range(4000)])
        g, small = ta.compile(np.sin, 8, threads=4), np.ones(300_000)
        # Memory freed before the cap is set may stay in the heap, and would add to the allowance.
        algebra = ta.Algebra.multivariate(900, 2)
        large = ta.Number(np.ones(algebra.dimension), algebra)
        hungry = ta.compile(lambda *x: wide(sum(x)), 2, wrt=range(200))
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 100_000_000,) * 2)
        for call in [
            lambda: g(np.broadcast_to(1.0, 10**8)),
            lambda: ta.derivatives(np.sin, small, 100),
            lambda: [large * i for i in range(1000)],
            lambda: hungry(*[1.0] * 200),
            lambda: ta.partials(lambda *x: x[0] * x[1], [1.0] * 10, 10),
        ]:
            try:
                call()
            except MemoryError:
                print("refused")
        assert g(small).shape == (9, 300_000)
    """)
    assert printed.split() == ["refused"] * 5


@needs_kernels
@pytest.mark.parametrize(
    "paths",
    [
        pytest.param(["test_paper.py", "number", "drivers/test_input_forms.py"], id="numbers"),
        pytest.param(["rules/test_edges.py", "compile"], id="formulas", marks=pytest.mark.slow),
    ],
)
def test_the_suite_on_the_reference_alone(paths):
    run_python(
        f"import pytest; raise SystemExit(pytest.main({['-qx', *paths]}))", TRUNCAD_BACKEND="python"
    )
