"""The incomplete gamma and beta functions, the laws that are made of them, and their inverses.

The oracle sums the plain power series (DLMF 8.7.1, 8.17.8) with as many extra digits as it loses.
"""

import math
from functools import partial

import mpmath as mp
import scipy.special

from truncad._rules import RULES

from .series import power, product
from .sweep import Sweep, both


def _sum(ratio):
    """Of the positive terms that start with 1, where term n + 1 is ratio(n) times term n."""
    term, total, n = mp.mpf(1), 0, 0
    while term > total * mp.eps:
        total, term, n = total + term, term * ratio(n), n + 1
    return total


def _complement(f):
    """1 − f(), or 0 if that is below 1e-480."""
    for extra in (60, 400, 1700):
        with mp.extraprec(extra):
            if (rest := 1 - f()) > mp.ldexp(1, 20 - extra):
                return rest
    return mp.mpf(0)


def _is_past_the_tail(a, x):
    return x > a and x - a - a * mp.log(x / a) > 1500


def gammainc(a, x):
    if _is_past_the_tail(a, x):
        return mp.mpf(1)
    return x**a * mp.exp(-x) * mp.rgamma(a + 1) * _sum(lambda n: x / (a + n + 1))


def gammaincc(a, x):
    return _complement(lambda: gammainc(a, x))


def _beta_tail(a, b, odds):
    """I(a, b) where x / (1 − x) is odds(), which is found anew at each precision."""
    if odds() > (a + 1) / (b + 1):
        return _complement(lambda: _beta_tail(b, a, lambda: 1 / odds()))
    x, y = odds() / (1 + odds()), 1 / (1 + odds())
    size = x**a * y**b * mp.gamma(a + b) * mp.rgamma(a + 1) * mp.rgamma(b)
    return size * mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**6, maxprec=10**5)


def betainc(a, b, x):
    return _beta_tail(a, b, lambda: x / (1 - x))


def betaincc(a, b, x):
    return _beta_tail(b, a, lambda: (1 - x) / x)


def fdtr(m, n, x):
    return _beta_tail(m / 2, n / 2, lambda: m * x / n)


def fdtrc(m, n, x):
    return _beta_tail(n / 2, m / 2, lambda: n / (m * x))


def stdtr(nu, t):
    tail = _beta_tail(nu / 2, mp.mpf(0.5), lambda: nu / t**2) / 2 if t else mp.mpf(0.5)
    return tail if t < 0 else 1 - tail


def _gamma_density(a, x, count):
    decay = [mp.exp(-x) * mp.rgamma(a) * (-1) ** k / math.factorial(k) for k in range(count)]
    return product(power(x, 1, a - 1, count), decay)


def _beta_density(a, b, x, count):
    series = product(power(x, 1, a - 1, count), power(1 - x, -1, b - 1, count))
    return [c / mp.beta(a, b) for c in series]


def _fisher_density(m, n, x, count):
    series = product(power(m * x, m, m / 2 - 1, count), power(m * x + n, m, -(m + n) / 2, count))
    return [c * m * n ** (n / 2) / mp.beta(m / 2, n / 2) for c in series]


def _student_density(nu, t, count):
    half = power(1 + 1j * t / mp.sqrt(nu), 1j / mp.sqrt(nu), -(nu + 1) / 2, count)
    series = product(half, [mp.conj(c) for c in half])
    return [mp.re(c) / (mp.sqrt(nu) * mp.beta(nu / 2, 0.5)) for c in series]


def _chi_density(v, x, count):
    return [c / 2 ** (k + 1) for k, c in enumerate(_gamma_density(v / 2, x / 2, count))]


def _poisson_density(k, m, count):
    return _gamma_density(mp.floor(k) + 1, m, count)


# Each law, the series of its density, and the sign of its slope.
LAWS = {
    "gammainc": (gammainc, _gamma_density, 1),
    "gammaincc": (gammaincc, _gamma_density, -1),
    "chdtr": (lambda v, x: gammainc(v / 2, x / 2), _chi_density, 1),
    "chdtrc": (lambda v, x: gammaincc(v / 2, x / 2), _chi_density, -1),
    "pdtr": (lambda k, m: gammaincc(mp.floor(k) + 1, m), _poisson_density, -1),
    "pdtrc": (lambda k, m: gammainc(mp.floor(k) + 1, m), _poisson_density, 1),
    "betainc": (betainc, _beta_density, 1),
    "betaincc": (betaincc, _beta_density, -1),
    "fdtr": (fdtr, _fisher_density, 1),
    "fdtrc": (fdtrc, _fisher_density, -1),
    "stdtr": (stdtr, _student_density, 1),
}
INVERSES = {
    "gammaincinv": "gammainc",
    "gammainccinv": "gammaincc",
    "betaincinv": "betainc",
    "stdtrit": "stdtr",
}


def _law_series(name, *given):
    law, density, sign = LAWS[name]
    *arguments, order = given
    with mp.extradps(40 + 17 * int(mp.log10(1 + max(arguments[:-1])))):
        slopes = [sign * c / k for k, c in enumerate(density(*arguments, order), start=1)]
    return [law(*arguments), *slopes]


def _inverse(name, *given):
    """Newton's method from SciPy's value."""
    law, density, sign = LAWS[INVERSES[name]]
    *shapes, p = given
    x = mp.mpf(getattr(scipy.special, name)(*map(float, given)))
    for _ in range(mp.mp.prec.bit_length() - 3):
        x -= sign * (law(*shapes, x) - p) / density(*shapes, x, 1)[0]
    return x


def _inverse_series(name, *given):
    *shapes, p, order = given
    # For a shape of 1/2 the series is nearly a polynomial, and its other terms are what is left.
    with mp.extraprec(-order * mp.mag(p) if shapes[0] < 1 else 0):
        x = _inverse(name, *shapes, p)
        return _reverted(x, _law_series(INVERSES[name], *shapes, x, order)[1:], order)


def _reverted(x, slopes, order):
    """Lagrange's inversion."""
    reciprocal = [1 / slopes[0]]
    for k in range(1, order):
        reciprocal.append(-mp.fdot(slopes[1 : k + 1], reciprocal[::-1]) / slopes[0])
    series, raised = [x], reciprocal
    for k in range(1, order + 1):
        series.append(raised[k - 1] / k)
        raised = product(raised, reciprocal)
    return series


def _on_mpmath(f):
    return lambda *arguments: f(*map(mp.mpmathify, arguments))


FUNCTIONS = {name: _on_mpmath(law) for name, (law, _, _) in LAWS.items()}
FUNCTIONS |= {name: _on_mpmath(partial(_inverse, name)) for name in INVERSES}
CLOSED_FORMS = {(name, len(RULES[name].domain) - 1): partial(_law_series, name) for name in LAWS}
CLOSED_FORMS |= {name: partial(_inverse_series, name) for name in INVERSES}
PARAMETERS = {name: [0.7, 2.0, 3.3] for name in ["fdtr", "fdtrc", *INVERSES]}
PARAMETERS |= {name: [0.0, 1.0, 4.5] for name in ["pdtr", "pdtrc"]}

TO_TAIL, TAILS = [(0, 1e-300, 0.1), (0, 0.1, 700)], [(0, 1e-300, 0.3), (1, -1e-15, -0.3)]
SHAPES = [(0, 1e-9, 300)]
SWEEPS = [
    *(Sweep("gammainc", (0.1, 30), TO_TAIL, [0], (a, None)) for a in [1e-200, 0.5, 5]),
    *(Sweep("gammaincc", (0.1, 60), TO_TAIL, [0], (a, None)) for a in [1, 30.5]),
    Sweep("gammainc", (9500, 10500), [(1e4, -600, -3000)], [0], (1e4, None)),
    *(Sweep(f, (0.1, 30), TO_TAIL, [0], (3, None)) for f in ["chdtr", "chdtrc", "pdtr", "pdtrc"]),
    *(Sweep("betainc", (0.05, 0.95), TAILS, [0, 1], (*ab, None)) for ab in [(0.5, 2.5), (8, 5)]),
    *(Sweep("betaincc", (0.05, 0.95), TAILS, [0, 1], (*ab, None)) for ab in [(1e-9, 3), (90, 400)]),
    *(Sweep(f, (0.1, 9), [(0, 1e-300, 1e100)], [0], (4, 7, None)) for f in ["fdtr", "fdtrc"]),
    *(Sweep("stdtr", (-9, 9), both(1e-12, 1e100), (), (nu, None)) for nu in [0.01, 2.5]),
    Sweep("stdtr", (-9, 9), both(1e-9, 30), (), (1e6, None)),
    Sweep("stdtr", (-9, 9), [(0, -1e100, -1e280)], (), (1, None)),
    *(Sweep("gammaincinv", (0.05, 0.95), TAILS, [0, 1], (a, None)) for a in [1, 2.3]),
    Sweep("gammaincinv", (0.05, 0.95), [(0, 1e-60, 0.3), TAILS[1]], [0, 1], (0.5, None)),
    Sweep("gammainccinv", (0.05, 0.95), TAILS, [0, 1], (2.3, None)),
    Sweep("betaincinv", (0.05, 0.95), [(0, 1e-60, 0.3), TAILS[1]], [0, 1], (2.3, 3, None)),
    Sweep("stdtrit", (0.05, 0.95), [(0, 1e-60, 0.3), TAILS[1]], [0, 1], (4.5, None)),
]
IN_SHAPES = [
    *(
        Sweep("gammainc", (0.1, 12), SHAPES, (), (None, x), aim)
        for x, aim in [(1e-20, 1e-13), (2.5, 1e-12)]
    ),
    Sweep("gammaincc", (30, 170), SHAPES, (), (None, 100)),
    Sweep("betainc", (0.1, 12), SHAPES, (), (None, 2.6, 0.05), 1e-12),
    Sweep("betainc", (600, 800), [], (), (None, 300, 0.7)),
    *(Sweep("stdtr", (0.1, 60), [(0, 1e-6, 1e9)], [0], (None, t)) for t in [0.4, -6]),
    Sweep("betaincc", (0.1, 12), SHAPES, (), (40, None, 0.9), 1e-12),
    Sweep("betainc", (0.1, 12), SHAPES, (), (None, 1, 0.6), 1e-12),
    Sweep("betainc", (0.1, 30), [], (), (None, 19, 0.4), 1e-12),
]
SWEEPS += [sweep._replace(is_quick=False) for sweep in IN_SHAPES]
# The values are SciPy's. In 1.11 its stdtrit has nine digits, and betaincc comes from betainc.
if tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 17):
    SWEEPS = [x._replace(aim=1e-7) if x.name in ("stdtrit", "betaincc") else x for x in SWEEPS]
