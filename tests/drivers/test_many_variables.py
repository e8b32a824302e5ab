"""Graphs and groups of variables give what one pass with dense Numbers gives."""

import gc
import tracemalloc
from collections import namedtuple

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from samples import LONG
from support import assert_close, function_named, needs_kernels, run_python

import truncad as ta
from truncad._number.graph import passes
from truncad._rules import RULES

SIZE = 24


def band(size):
    return scipy.sparse.diags([1.0, -2.5, 0.5], [-1, 0, 2], shape=(size, size), format="csr")


def matrix(*shape):
    return np.random.default_rng(len(shape)).normal(size=shape) / 4


def scattered(x):
    y = np.zeros_like(x)
    np.add.at(y, np.arange(len(x)) // 3, x * x[::-1])
    np.subtract.at(y, [0, 0, 5], 1.5)
    return y


def written(x):
    y = (x * x).reshape(4, -1)
    column, before = y.T[1], np.sin(y)
    y[1:, ::2] *= y[:-1, 1::2]
    column += x[:4]
    y[y > 0.5] = 0.25
    return (np.cos(y) + before).ravel()


def with_a_reused_buffer(x):
    buffer, index = matrix(len(x), len(x)), np.arange(len(x))
    y = (buffer @ x) * buffer[0] + x[index]
    buffer[...], index[...] = 1, 0
    return y


def with_dead_ends(x):
    with np.errstate(divide="ignore"):
        return np.where(x > 0, np.log((1 + x) * (x > 0)), 1.5)


def in_fortran_order(x):
    y = np.exp(x.reshape(4, -1).T)
    y.T.reshape(-1)[:2] = x[2:4]  # a view, as y lies in memory as its operand does
    return (y * y[::-1]).ravel("K")


# Each takes a vector and returns one as long, without giving up the graph.
STEPS = {
    "chain": lambda x: np.log(2 + np.sin(x) ** 2) * x - 1 / (3 + x),
    "constants": lambda x: (2 - x) * 3 + (x - 0.5) ** 2 * np.float64(2) + 2**x + (1 + x.sum()) * x,
    "neighbours": lambda x: np.hypot(1 + x**2, np.roll(x, 1)) / (2 + np.cos(x[::-1])),
    "axis sum": lambda x: (x.reshape(-1, 3) * (x.reshape(-1, 3) ** 2).sum(1)[:, None]).ravel(),
    "norm": lambda x: (x.reshape(4, -1) / np.linalg.norm(x.reshape(4, -1) + 3, axis=0)).ravel(),
    "whole norm": lambda x: x / np.linalg.norm(x + 2),
    "moments": lambda x: (x - x.mean()) / np.sqrt(1 + x.var()),
    "dense": lambda x: np.tanh(matrix(len(x), len(x)) @ x) + x @ matrix(len(x), len(x)),
    "thin": lambda x: np.sin(x.reshape(-1, 2) @ matrix(2, 2)).ravel(),
    "stacks": lambda x: (matrix(3, 3) @ x.reshape(2, 3, -1) @ matrix(4, 4)).ravel(),
    "bilinear": lambda x: np.sin(x.reshape(6, 4) @ x[:16].reshape(4, 4)).ravel(),
    "matrix and vector": lambda x: np.tile(x.reshape(6, 4) @ x[:4], 4),
    "einsum": lambda x: np.einsum("ij,ik,kk->ji", *[x.reshape(6, 4)] * 2, matrix(4, 4)).ravel(),
    "sparse": lambda x: np.sin(band(len(x)) @ x) * (x @ band(len(x))),
    "sparse columns": lambda x: (band(6).tocsc() @ x.reshape(6, 4) @ band(4)).ravel(),
    "running": lambda x: np.sin(np.cumsum(x)),
    "short running": lambda x: np.sin(np.cumsum(x.reshape(-1, 2), 1)).ravel(),
    "product": lambda x: np.repeat(np.prod(x.reshape(-1, 4), 1), 4),
    "where": lambda x: np.where(x > 0.1, np.sqrt(abs(x - 0.1) + 0.3), x[::-1] ** 2),
    "dead ends": with_dead_ends,
    "kinks": lambda x: np.maximum(x, x[::-1] ** 2) + np.clip(x, -0.31, 0.43),
    "order": lambda x: np.sort(x) * x.max(),
    "joins": lambda x: np.concatenate([[1.0], np.diff(x) ** 2]) + np.pad(x[2:], 1) * x,
    "pairs": lambda x: np.exp(-((x[:, None] - x) ** 2)).mean(0),
    "filters": lambda x: np.convolve(x, [1, 2, 3, 4], "same") * np.gradient(x) / 9,
    "copies": lambda x: np.copy(x).astype(float).real.flatten() * np.ones_like(x) * x,
    "scattered": scattered,
    "written": written,
    "reused buffer": with_a_reused_buffer,
    "Fortran order": in_fortran_order,
}
# A graph cannot hold these.
DENSE_STEPS = [
    lambda x: np.linalg.solve(x[:16].reshape(4, 4) / 9 + np.eye(4), x.reshape(4, 6)).ravel(),
    lambda x: abs(x * (1 + 1j) + 3j),
    lambda x: np.array([a * b for a, b in zip(x, x[::-1])]) + 0 * x,
    lambda x: ta.derivatives(lambda t: np.sin(t * x), 0.5, 1)[1],
]
# Each turns a choice the other way from how a small problem takes it.
SETTINGS = {
    "as they are": {},
    "lists": {"_number.graph.sparse_slopes.LIST_COST": 1, "_number.graph.sparse_slopes.CHUNK": 7},
    "tables": {
        "_number.graph.sparse_slopes.FEW_ENTRIES": -(10**9),
        "_number.graph.sweeps.TABLE_ENTRIES": 3000,
    },
    "both": {
        "_number.graph.sparse_slopes.FEW_ENTRIES": 0,
        "_number.graph.matrices.MAX_PENDING": 5,
        "_number.graph.derivatives.CANCELLING": 0,
        "_drivers.many_variables.NODE_COST": -(10**9),
    },
    "groups": {
        "_number.graph.level.MAX_WEIGHT": -(10**9),
        "_drivers.many_variables.PASS_ENTRIES": 5000,
    },
}


def densely(f, x):
    """The Jacobian and the Hessian, with flat axes last."""
    found = ta.partials(lambda *entries: f(np.stack(entries).reshape(x.shape)), x.ravel(), 2)
    return np.moveaxis(found.tensor(1), 0, -1), np.moveaxis(found.tensor(2), (0, 1), (-2, -1))


def check(f, x, *, runs=None):
    weights, calls = np.cos(np.arange(np.size(f(x.copy())))), []

    def total(x):
        calls.append(x)
        return np.sum(weights * np.ravel(f(x)))

    first, second = densely(f, x)
    hessian = ta.hessian(total, x)
    assert runs in (None, len(calls))
    assert (hessian == hessian.T).all()
    for got, want in [
        (hessian, np.tensordot(weights, second, 1)),
        (ta.hessian(total, x, sparse=True).toarray(), hessian),
        (ta.gradient(total, x), weights @ first),
        (ta.jacobian(f, x), first),
        (ta.jacobian(f, x, sparse=True).toarray(), first),
        (ta.jacobian(lambda x: f(x)[:3], x), first[:3]),
        (ta.hessian(lambda x: f(x)[:2], x), second[:2]),
    ]:
        assert_close(got, want, 1e-10, 1e-12 * (1 + abs(want).max()))


def adjust(monkeypatch, setting, is_compiled):
    if not is_compiled:
        monkeypatch.setattr(passes, "chosen", passes.PLAIN)
    for name, value in SETTINGS[setting].items():
        monkeypatch.setattr(f"truncad.{name}", value)


@pytest.mark.parametrize("setting", ["as they are", "lists", "tables"])
@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
@pytest.mark.parametrize("is_compiled", [True, False])
def test_a_graph_survives(step, setting, is_compiled, monkeypatch):
    adjust(monkeypatch, setting, is_compiled)
    check(step, np.random.default_rng(0).uniform(-1, 1, SIZE), runs=1)


@pytest.mark.parametrize("seed", range(50))
def test_random_programs(seed, monkeypatch):
    adjust(monkeypatch, setting := list(SETTINGS)[seed % len(SETTINGS)], seed % 3)
    rng, known = np.random.default_rng(seed), [*STEPS.values(), *DENSE_STEPS]
    if setting == "groups":  # its many elements would take many passes
        known.remove(STEPS["pairs"])
    a, b, c = (known[i] for i in rng.integers(len(known), size=3))
    check(lambda x: a(np.sin(b(x))) * c(x), rng.uniform(-1, 1, SIZE))


@pytest.mark.parametrize("entries", [900, 10**7])
@pytest.mark.parametrize("step", DENSE_STEPS)
def test_what_a_graph_cannot_hold(step, entries, monkeypatch):
    monkeypatch.setattr("truncad._drivers.many_variables.PASS_ENTRIES", entries * 3)
    check(step, np.random.default_rng(1).uniform(-1, 1, SIZE))


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
@pytest.mark.parametrize("function", [np.convolve, np.correlate])
def test_sliding_products(function, mode):
    x = np.linspace(1, 2, 16) ** 2
    for cut in (3, 4, 8, 12, 13):

        def f(x, cut=cut):
            return function(x[:cut], x[cut:], mode)

        assert_close(ta.jacobian(f, x), densely(f, x)[0])


@pytest.mark.parametrize("size", [4, 40])
@pytest.mark.parametrize("inner", [lambda x: x, np.sin, lambda x: x * x[::-1] + x])
def test_variables_cancel_before_they_absorb_smaller_terms(size, inner):
    x = np.linspace(0.1, 0.9, size)

    def f(x, mask=1):
        return np.sum(mask / (abs(inner(x)[:, None] - inner(x)) + 1e-12))

    for driver in (ta.gradient, ta.hessian):
        want = driver(f, x, args=(1 - np.eye(size),))
        assert_close(driver(f, x), want, 1e-9, 1e-9 * abs(want).max())


@pytest.mark.parametrize(
    "f",
    [
        lambda x: abs(-(x * x)),
        lambda x: abs(x) * x,
        lambda x: np.maximum(0, x * x) + np.minimum(x * x, 0),
        lambda x: np.maximum(np.cos(x), 1 + 0 * x[::-1]),
        lambda x: abs(-((x - x[::-1]) ** 2)) + abs(x - x),
        lambda x: np.sort(np.cos(x * np.arange(len(x)))),
        lambda x: np.sort(x) * np.max(x),
        lambda x: x + np.max(-((np.arange(len(x), 0, -1) * x[0]) ** 2)),
        lambda x: (x * x[::-1] + x * x) ** 2.5,
    ],
)
def test_ties_and_touches(f):
    x = np.zeros(SIZE)
    np.testing.assert_allclose(ta.hessian(lambda x: f(x).sum(), x), densely(f, x)[1].sum(0))


@pytest.mark.parametrize(
    "rule",
    [r for r in RULES.values() if len(r.domain) < 3 and r.name not in LONG - {"beta"}],
    ids=lambda r: r.name,
)
def test_every_rule_inside_its_domain_and_at_edges(rule):
    function = function_named(rule.name)
    rng = np.random.default_rng(0)
    for x in (rng.uniform(0.1, 0.9, 16), rng.choice([0.0, 1.0, -1.0, 2.0, 0.5], 16)):
        calls = [lambda x: function(x * x[::-1])]
        if len(rule.domain) == 2:
            calls = [lambda x: function(2, x * x[::-1])]
            if rule.domain[0] != (0, 0):
                calls += [lambda x: function(x, x[::-1]), lambda x: function(x * x, 1.0)]
        for f in calls:
            first, second = densely(f, x)
            for got, want in [
                (ta.jacobian(f, x), first),
                (ta.hessian(lambda x, f=f: f(x)[3], x), second[3]),
            ]:
                is_known = np.isfinite(want)
                assert_close(got[is_known], want[is_known], 1e-9, 1e-11)


def test_extreme_values_on_the_way():
    x = np.linspace(0, 1, SIZE)
    shares = np.exp(x) / np.exp(x).sum()
    got = ta.hessian(lambda x: np.log(np.sum(np.exp(x + 400))), x)
    assert_close(got, np.diag(shares) - np.outer(shares, shares), 1e-10)


def rosenbrock(x):
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def peak_of(run):
    tracemalloc.start()
    try:
        return run(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_sparse_hessian_past_the_limit_on_dimension():
    x, v = np.random.default_rng(0).normal(size=(2, 100_000))
    got, peak = peak_of(lambda: ta.hessian(rosenbrock, x, sparse=True))
    assert isinstance(got, scipy.sparse.csr_array)
    assert got.nnz == 3 * len(x) - 2
    assert peak < 200e6
    assert_close(got @ v, scipy.optimize.rosen_hess_prod(x, v), 1e-10, 1e-9)
    assert_close(ta.gradient(rosenbrock, x), scipy.optimize.rosen_der(x), 1e-10, 1e-9)


def test_infinite_slopes_and_undefined_values_in_a_large_problem():
    x = np.arange(20_000.0)
    got = ta.hessian(lambda x: np.sum(np.sqrt(x)), x, sparse=True)
    assert got.nnz == len(x)
    assert not np.isfinite(got[0, 0])
    assert_close(got.diagonal()[1:], -0.25 * x[1:] ** -1.5)
    got = ta.gradient(lambda x: np.sum(np.where(x > 0, np.log(x), 0)), x)
    assert_close(got, np.r_[0, 1 / x[1:]])
    assert np.isnan(ta.gradient(lambda x: np.sum(x) + np.nan, x)).all()
    got = ta.jacobian(lambda x: x + np.where(x == 7, np.nan, 0), x, sparse=True)
    assert np.flatnonzero(np.isnan(got.diagonal())).tolist() == [7]


def test_pairs_of_atoms_take_little_memory():
    i, j = np.triu_indices(50, 1)

    def energy(x):
        squared = np.sum((x[i] - x[j]) ** 2, axis=1)
        return np.sum(squared**-6 - squared**-3)

    x, v = np.random.default_rng(0).uniform(0, 9, size=(2, 50, 3))
    got, peak = peak_of(lambda: ta.hessian(energy, x))
    assert peak < 20e6
    want = ta.derivatives(energy, x, 2, direction=v)[2]
    assert_close(np.einsum("abcd,ab,cd", got, v, v), want, 1e-9)


def test_dense_numbers_go_in_groups_that_fit(monkeypatch):
    monkeypatch.setattr("truncad._drivers.many_variables.PASS_ENTRIES", 2**18)
    x = np.linspace(0, 1, 120)

    def f(x):
        z = x * 1j  # the large array comes after the graph is given up
        return np.sum(z[:, None] * z).real

    got, peak = peak_of(lambda: ta.gradient(f, x))
    assert_close(got, np.full(120, -2 * x.sum()))
    assert peak < 16 * 121 * 120**2 / 2


def test_algebras_of_many_sizes_are_not_all_kept():
    def run():
        for size in range(600, 640, 4):
            ta.Algebra.multivariate(size, 2).degrees  # noqa: B018
        gc.collect()
        return sum(
            type(x).__name__ == "GradedAlgebra" and x.dimension > 1e5 for x in gc.get_objects()
        )

    assert run() <= 3


@pytest.mark.parametrize("size", [3, SIZE])
def test_the_forms_of_a_sparse_result(size):
    x = np.arange(1.0, 2 * size + 1).reshape(2, size)
    got = ta.jacobian(lambda x: {"a": x * x, "b": 1.0}, x, sparse=True)
    assert (got["a"].shape, got["b"].shape, got["b"].nnz) == ((x.size,) * 2, (1, x.size), 0)
    assert got["a"].diagonal().tolist() == (2 * x).ravel().tolist()
    got = ta.hessian(lambda z: np.sum(z**3), 1j * x, sparse=True)
    assert got.diagonal().tolist() == (6j * x).ravel().tolist()
    with pytest.raises(ValueError, match="scalar f"):
        ta.hessian(np.sin, x, sparse=True)
    with pytest.raises(TypeError, match="outer call"):
        ta.derivatives(lambda t: ta.jacobian(lambda x: t * x, x, sparse=True), 1.0, 1)


def test_named_results_and_nested_calls():
    x, pair = np.linspace(1, 2, SIZE), namedtuple("Pair", "a b")
    got = ta.jacobian(lambda x: pair(x @ x, np.sum(x)), x)
    assert_close([got.a, got.b], [2 * x, x**0])
    got = ta.derivatives(lambda t: ta.gradient(lambda x: t * t * (x @ x), x), 3.0, 1)
    assert_close(got, [18 * x, 12 * x])
    assert_close(ta.jacobian(lambda x: ta.gradient(rosenbrock, x), x), ta.hessian(rosenbrock, x))


def test_errors_of_f():
    x, calls = np.ones(SIZE), []

    def fails(x):
        calls.append(x)
        raise KeyError

    with pytest.raises(KeyError):
        ta.gradient(fails, x)
    assert len(calls) == 1
    with pytest.raises(ValueError, match="outlived"):
        ta.gradient(lambda x: x @ calls[0], x)
    with pytest.raises(ValueError, match="does not fit"):
        ta.gradient(lambda x: np.sum(band(3) @ x), x)


@needs_kernels
def test_a_store_into_floats_is_refused_by_name():
    def stores(x):
        np.zeros(3)[0] = x[0]

    with pytest.raises(TypeError, match="drop the derivatives"):
        ta.gradient(stores, np.ones(SIZE))


def test_without_scipy():
    run_python("""
        import sys
        sys.modules["scipy"] = sys.modules["scipy.sparse"] = None
        import numpy as np, truncad as ta
        assert (ta.hessian(lambda x: x @ x, np.ones(50)) == 2 * np.eye(50)).all()
        try:
            ta.hessian(np.sum, np.ones(50), sparse=True)
        except ImportError as error:
            assert "sparse=True needs scipy" in str(error)
        else:
            raise AssertionError
    """)


@pytest.mark.parametrize("kind", [dict, namedtuple("Parts", "squares total")])
def test_groups_keep_the_named_results_of_an_f_that_fails_on_values_alone(kind, monkeypatch):
    monkeypatch.setattr("truncad._drivers.many_variables.PASS_ENTRIES", 8 * SIZE)
    x = np.linspace(0.1, 0.9, SIZE)

    def f(x):
        assert np.isfinite(x.coefficients[1]).all()
        return kind(squares=x * x, total=x.sum())

    found = ta.jacobian(f, x)
    parts = found if kind is dict else found._asdict()
    assert_close(parts["squares"], np.diag(2 * x))
    assert_close(parts["total"], np.ones(SIZE))


@pytest.mark.parametrize("count", [15, 16, 40])
def test_a_loop_over_the_elements_runs_once(count):
    def f(x, scale):
        scale *= 2
        return sum(x[i] ** 2 for i in range(count)) * scale[0]

    assert ta.gradient(f, np.ones(count), args=(np.ones(1),)).tolist() == [4] * count


def doubling(step):
    def f(x, scale):
        scale *= 2
        return step(x) * scale[0]

    return f


@pytest.mark.parametrize(
    "step",
    [*DENSE_STEPS, lambda x: abs(-((x - x[0]) ** 2)), lambda x: np.sin(x * x[::-1])],
)
def test_an_f_with_a_state_runs_once_where_dense_numbers_fit(step):
    x = np.random.default_rng(2).uniform(-1, 1, SIZE)
    for driver, want in zip((ta.jacobian, ta.hessian), densely(step, x)):
        got = driver(doubling(step), x, args=(scale := np.ones(1),))
        assert scale[0] == 2
        assert_close(got, 2 * want, 1e-10, 1e-12)


@pytest.mark.parametrize("is_compiled", [True, False])
@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_every_kind_of_node_turns_into_dense_numbers(step, is_compiled, monkeypatch):
    adjust(monkeypatch, "as they are", is_compiled)

    def f(x):
        y = step(np.sin(x) * x[::-1] + x)
        return (y * (x + 1j)).real + step(y / 9)

    x, calls = np.random.default_rng(3).uniform(-0.5, 0.5, SIZE), []
    got = ta.hessian(lambda x: calls.append(0) or f(x), x)
    assert len(calls) == 1
    assert_close(got, densely(f, x)[1], 1e-10, 1e-11)


def test_views_stay_views_when_the_graph_is_given_up():
    def f(x):
        y, alone, single = (x * x[::-1]).reshape(4, 6), np.zeros_like(x), x[3] * x[4]
        column, backwards, same = y.T[1], y[::-1, ::-2], y.reshape(-1)
        wide, before = np.broadcast_to(y[0], (4, 6)), np.sin(y)
        y[2] = x[:6]
        column *= np.linalg.det(y[:, :4])
        backwards[0] += single
        same[:3] = x[7:10] ** 3
        alone = alone if isinstance(x, ta.Number) else alone + 0j
        alone[:] = x * 1j
        with pytest.raises(ValueError, match="read-only"):
            wide[0] = 1
        return (y * wide + before).ravel() + np.tile(column, 6) + alone.imag * same

    check(f, np.random.default_rng(4).uniform(-1, 1, SIZE), runs=1)


def test_an_f_with_a_state_keeps_its_first_result_beside_an_infinite_slope():
    x = np.arange(SIZE * 1.0)
    got = ta.gradient(doubling(lambda x: np.sqrt(x).sum()), x, args=(np.ones(1),))
    assert_close(got[1:], x[1:] ** -0.5)
    scales = [2]
    assert_close(ta.gradient(lambda x: scales.pop() * np.sqrt(x).sum(), x)[1:], x[1:] ** -0.5)
    got = ta.gradient(doubling(lambda x: np.sqrt(x).sum()), x[:3], args=(np.ones(1),))
    assert not np.any(abs(got[1:] - x[1:3] ** -0.5) > 1e-15)


def test_an_f_with_a_state_runs_once_at_a_complex_point():
    z = np.linspace(1, 2, SIZE).reshape(4, 6).T * (1 + 2j)
    f = doubling(lambda z: np.sum(z.ravel("K") ** 3 * np.arange(SIZE)))
    got = ta.gradient(f, z, args=(scale := np.ones(1),))
    assert scale[0] == 2
    assert_close(got, 6 * z**2 * np.arange(SIZE).reshape(4, 6).T)


def with_a_large_array(x):
    return np.sum((x * 1j).imag ** 3 * np.ones((200, 1))) / 200


def failing_on_values(x):
    assert np.isfinite(x.coefficients[1]).all()
    return np.sum(x**3)


# Each is the sum of the cubes, and runs again with room for so many coefficients.
RERUNS = {
    "no room at the start": (with_a_large_array, 100),
    "no room later": (with_a_large_array, 10_000),
    "no first result": (failing_on_values, 200),
    "an extreme slope": (lambda x: np.sum((np.copy(x * 1e100) * 1j).imag / 1e100 * x * x), 2**23),
}


@pytest.mark.parametrize(("cubes", "entries"), RERUNS.values(), ids=RERUNS)
def test_an_f_that_changes_gets_the_derivatives_of_its_last_run(cubes, entries, monkeypatch):
    monkeypatch.setattr("truncad._drivers.many_variables.PASS_ENTRIES", entries)
    x, rng, drawn = np.linspace(1, 2, 16), np.random.default_rng(0), []

    def f(x):
        drawn.append(rng.uniform(1, 2))
        return drawn[-1] * cubes(x)

    for driver, want in [
        (ta.gradient, 3 * x**2),
        (ta.hessian, np.diag(6 * x)),
        (lambda f, x: ta.hessian(f, x, sparse=True).toarray(), np.diag(6 * x)),
        (lambda f, x: ta.jacobian(lambda x: {"a": x[0], "b": f(x)}, x)["b"], 3 * x**2),
    ]:
        with pytest.warns(RuntimeWarning, match="those of its last run") as caught:
            got = driver(f, x)
        assert [warning.filename for warning in caught] == [__file__]
        assert_close(got, drawn[-1] * want)


def test_an_f_that_changes_only_in_a_later_group_is_noticed(monkeypatch):
    monkeypatch.setattr("truncad._drivers.many_variables.PASS_ENTRIES", 100)
    x, calls = np.linspace(1, 2, SIZE), []

    def f(x):
        calls.append(0)
        return max(len(calls), 3) * np.sum((x * 1j).imag ** 3)

    with pytest.warns(RuntimeWarning, match="those of its last run"):
        got = ta.gradient(f, x)
    assert_close(got, len(calls) * 3 * x**2)


@pytest.mark.parametrize("limit", ["MAX_ENTRIES", "MAX_DIMENSION"])
def test_an_f_that_changes_is_refused_where_one_run_does_not_fit(limit, monkeypatch):
    monkeypatch.setattr("truncad._drivers.many_variables.PASS_ENTRIES", 100)
    monkeypatch.setattr(f"truncad._drivers.many_variables.{limit}", SIZE)
    with pytest.raises(TypeError, match="all variables at once would not fit"):
        ta.gradient(doubling(with_a_large_array), np.ones(SIZE), args=(np.ones(1),))


@pytest.mark.parametrize(
    "grow",
    [
        lambda z: np.sin(z[:, None] * z),
        lambda z: matrix(400, 3) @ z.reshape(3, -1),
        lambda z: np.einsum("i,j->ij", z, z),
    ],
)
def test_dense_numbers_that_outgrow_their_room_give_way_to_groups(grow, monkeypatch):
    def f(x):
        try:
            return np.sum(grow((x * 1j).imag))
        except BaseException:
            return 0.0

    x = np.linspace(0, 1, 120)
    want = ta.gradient(lambda x: np.sum(grow(x)), x)
    monkeypatch.setattr("truncad._drivers.many_variables.PASS_ENTRIES", 2**17)
    got, peak = peak_of(lambda: ta.gradient(f, x))
    assert_close(got, want, 1e-11)
    assert peak < 8 * 121 * 120**2 / 2
