"""A whole model, with branches and a root, by every way to deploy it."""

import ctypes
import pickle
from concurrent.futures import ThreadPoolExecutor

import dask.array
import numpy as np
import pytest
import xarray
from models import assert_as_eager
from support import BACKENDS, assert_close, built, needs_kernels, on_linux, run_python, unsanitized

import truncad as ta


def model(a, load):
    if load < 0:
        raise ValueError("negative load")
    volume = np.linalg.det(a)
    if volume > 1:
        volume = ta.root(lambda y: y**3 + y - 2 * volume, 1.0)
    return load * np.log(volume) ** 2 + np.sum(np.linalg.inv(a)[0] * a[1])


def inputs(count):
    rng = np.random.default_rng(0)
    return np.eye(2) + rng.uniform(-0.2, 0.2, (count, 2, 2)), rng.uniform(1, 2, count)


@pytest.fixture(scope="module", params=BACKENDS)
def g(request):
    return ta.compile(model, 2, signature="(2,2),()", backend=request.param)


def assert_same(got, want):
    for own, expected in zip(got, want, strict=True):
        assert np.array_equal(own, expected)


def test_it_is_right(g):
    assert_as_eager(g, model, *inputs(10))


def test_a_point_does_not_depend_on_its_batch_or_its_thread(g):
    a, load = inputs(60_000)
    whole = g(a, load)
    assert_same(g(a[777], load[777]), [entry[777] for entry in whole])
    alone = ta.compile(model, 2, signature="(2,2),()", backend=g._request.backend, threads=1)
    assert_same(alone(a, load), whole)
    with ThreadPoolExecutor(3) as pool:
        for part in pool.map(lambda count: g(a[:count], load[:count]), [5, 900, 20_000]):
            assert_same(part, [entry[: len(part[0])] for entry in whole])


@pytest.mark.parametrize("count", [7000, 9001, 20_000])
def test_an_entry_is_the_same_whether_or_not_the_last_was_read(g, count):
    a, load = inputs(count)
    want = [entry.copy() for entry in g(a, load)]
    written_whole, compact = g(a, load), g(a, load)
    assert_same(compact, want)
    assert_same(written_whole, want)
    assert_same(g(a[-3:], load[-3:]), [entry[-3:] for entry in want])


def test_out(g):
    a, load = inputs(50_000)
    want = g(a, load)
    out = [np.empty(entry.shape) for entry in want]
    assert all(x is y for x, y in zip(g(a, load, out=out), out, strict=True))
    assert_same(out, want)
    g(a, load, out={1: a})
    assert np.array_equal(a, want[1])
    load[40_000] = -1
    with pytest.raises(ValueError, match=r"negative load.*point 40000"):
        g(inputs(50_000)[0], load, out=out)
    with pytest.raises(TypeError, match="tuple of 3 arrays"):
        g(a, load, out=out[0])
    with pytest.raises(ValueError, match=r"shape \(50000, 2, 2\), points first"):
        g(a, load, out=(None, out[2], None))
    with pytest.raises(TypeError, match="dtype float64"):
        g(a[:1], load[:1], out={0: np.empty(1, np.float32)})


def test_dask(g):
    a, load = inputs(100)
    lazy = g(dask.array.from_array(a, (30, 1, 2)), load)
    assert lazy[2].chunks == ((30, 30, 30, 10), *[(2,)] * 4)
    assert_same(dask.compute(*lazy), g(a, load))
    assert_same(dask.compute(*g(dask.array.from_array(a[0]), 1.0)), g(a[0], 1.0))


@pytest.mark.parametrize("is_lazy", [False, True])
def test_xarray(g, is_lazy):
    a, load = inputs(4)
    named = xarray.DataArray(a, {"cell": [5, 6, 7, 8], "i": ["x", "y"]}, ["cell", "i", "j"])
    result = g(named.chunk(cell=3) if is_lazy else named, xarray.DataArray(load[:3], dims="step"))
    assert result[1].dims == ("cell", "step", "i_0", "j_0")
    assert result[2].sel(cell=7, i_0="y", i_1="x").shape == (3, 2, 2)
    assert_same(result, g(a[:, None], load[:3]))


def test_pickles(g):
    a, load = inputs(10)
    assert_same(pickle.loads(pickle.dumps(g))(a, load), g(a, load))
    assert_same(pickle.loads(pickle.dumps(g(a, load))), g(a, load))


def test_a_pickle_meets_a_new_size():
    g = pickle.loads(pickle.dumps(ta.compile(np.linalg.det, 1, signature="(n,n)")))
    assert np.array_equal(g(np.eye(4))[1], np.eye(4))
    local = ta.compile(lambda v: v @ v, 1, signature="(n)")
    with pytest.raises(pickle.PicklingError, match="call the compiled function once"):
        pickle.dumps(local)
    local([1.0, 2.0])
    with pytest.raises(TypeError, match=r"recorded for.*\(2,\)"):
        pickle.loads(pickle.dumps(local))([1.0, 2.0, 3.0])


def test_c_source(g, tmp_path):
    source = g.to_c("model")
    assert "1 = ValueError: negative load" in source
    function, out = built(source, tmp_path).model, np.empty(21)

    def called(a, load):
        return function(a.ctypes, ctypes.c_double(load), out.ctypes)

    for a, load in zip(*inputs(10)):
        assert called(a, load) == 0
        assert_close(out, np.concatenate([np.ravel(entry) for entry in g(a, load)]), atol=1e-13)
    assert called(a, -1.0) == 1
    assert np.isnan(out).all()


def test_c_source_for_a_named_size(tmp_path):
    g = ta.compile(lambda t, v: {"e": t * (v @ v)}, 1, wrt=(0, 1), signature="(),(n)")
    with pytest.raises(TypeError, match=r"n=\.\.\."):
        g.to_c("f")
    out = np.empty(4)
    built(g.to_c("f", n=2), tmp_path).f(ctypes.c_double(2), np.array([1.0, 3.0]).ctypes, out.ctypes)
    assert out.tolist() == [20, 10, 4, 12]


@on_linux
@needs_kernels
@unsanitized
@pytest.mark.parametrize("backend", BACKENDS)
def test_a_million_points_need_little_beyond_the_output(backend):
    """tracemalloc will not do: under NumPy 2.5 it counts an array twice while that grows.

    Huge pages are off, since glibc copies an array that has them in order to grow it.
    """
    code = f"""
        import numpy as np, truncad as ta
        from deployment.test_models import inputs, model

        def memory(field):
            return 1024 * int(open("/proc/self/status").read().partition(field)[2].split()[0])

        g = ta.compile(model, 2, signature="(2,2),()", backend={backend!r}, threads=2)
        for dtype in (np.float64, np.float32):
            a, load = (x.astype(dtype) for x in inputs(1_000_000))
            g(a[:10], load[:10])
            with open("/proc/self/clear_refs", "w") as file:
                file.write("5")  # the peak starts afresh
            before = memory("VmRSS:")
            size = sum(entry.nbytes for entry in g(a, load))
            assert size / 2 < memory("VmHWM:") - before < size + 32e6
        """
    run_python(code, NUMPY_MADVISE_HUGEPAGE="0")
