"""The functions that a differential equation defines."""

import math
from functools import partial

import mpmath as mp

from .series import power, product
from .sweep import POSITIVE, TINY_TO_TAIL, WIDE, Sweep, both

AIRY = ["ai", "aip", "bi", "bip"]
BESSEL = [(0, 1e-300, 1e-12), (0, 1e-12, 700)]
# Between the forms for small and for large arguments.
MIDDLE = [(0, 0.3, 3000)]
SCALED = [*POSITIVE, *MIDDLE]
TO_ONE = [*both(1e-300, 0.6), (1, -2e-15, -0.5), (0, -1, -1e300), (0, -0.7, -100)]
POLYNOMIAL = [*both(1e-300, 1e-8), *both(1e-7, 1e6), (1, -1e-15, -0.1), (-1, 1e-15, 0.1)]
SYMMETRIC = ["legendre", "chebyt", "chebyu", "chebyc", "chebys", "hermite", "hermitenorm"]
SHIFTED = ["sh_legendre", "sh_chebyt", "sh_chebyu"]


def of(name, linear, logarithmic, *parameter_sets, poles=()):
    return [Sweep(name, linear, logarithmic, poles, (*each, None)) for each in parameter_sets]


SWEEPS = [
    Sweep("lambertw", (-0.3, 9), [*POSITIVE, (-1 / math.e, 1e-9, 0.3)], [-1 / math.e]),
    *(Sweep(f, (-20, 20), TINY_TO_TAIL) for f in ["j0", "j1", "i0", "i1"]),
    *(Sweep(f, (0.1, 20), BESSEL, [0]) for f in ["y0", "y1", "k0", "k1"]),
    *(Sweep(f"{c}v", (0.1, 20), BESSEL, [0], (v, None)) for v in [2.3, 40] for c in "jyik"),
]
# SciPy's own values of these are less accurate.
LOOSER = [
    *(Sweep(f, (0.1, 20), BESSEL, [0], (3, None)) for f in ["yn", "kn"]),
    *(Sweep(f, (0.1, 20), BESSEL, [0], (2.3, None)) for f in ["jve", "yve"]),
    *(Sweep(f, (-20, 20), [*WIDE, *MIDDLE], [0]) for f in ["i0e", "i1e"]),
    *(Sweep(f, (0.1, 20), SCALED, [0]) for f in ["k0e", "k1e"]),
    *of("ive", (0.1, 20), SCALED, [2.3], [5], [-1.7], [40], poles=[0]),
    *of("kve", (0.1, 20), SCALED, [2.3], [40], poles=[0]),
    *(
        Sweep(f"spherical_{c}n{slope}", linear, grids, [0], (n, None))
        for c, linear, grids in [
            ("j", (-20, 20), [*TINY_TO_TAIL, (0, 1e3, 1e300)]),
            ("y", (-20, 20), [*TINY_TO_TAIL, (0, 1e3, 1e300)]),
            ("i", (-20, 20), TINY_TO_TAIL),
            ("k", (0.1, 20), BESSEL),
        ]
        for n, slope in [(1, ""), (12, ""), (2, "_slope")]
    ),
    *(Sweep(f"airy_{part}", (-9, 9), [*both(1e-300, 100), (0, -9, -1e6)]) for part in AIRY),
    *(Sweep(f"airye_{part}", (0.1, 9), [*SCALED, (0, 1e4, 1e20)], [0]) for part in AIRY),
    *(Sweep(f, (-2, 0.9), TO_ONE, [1]) for f in ["ellipk", "ellipe"]),
    Sweep("ellipkm1", (0.1, 3), [*POSITIVE, (1, 1e-15, 0.5)], [0]),
    *of("hyp0f1", (-20, 20), both(1e-300, 1e5), [1.5]),
    *of("hyp1f1", (-20, 20), [*TINY_TO_TAIL, (0, -1e3, -1e300)], [0.5, 1.7], [-2.3, 4]),
    *of("hyp2f1", (-2, 0.9), TO_ONE, [0.5, 1.25, 2.3], [-2.3, 1.4, 0.6], poles=[1]),
    *of("hyp2f1", (-2, 0.9), TO_ONE, [1, 1, 2], poles=[1]),
    Sweep("exp1", (0.1, 20), BESSEL, [0]),
    Sweep("expi", (-20, 50), TINY_TO_TAIL, [0]),
    *of("expn", (0.1, 20), BESSEL, [3], [60], poles=[0]),
    *(Sweep(f, (-20, 20), [*WIDE, *MIDDLE], [0]) for f in ["sici_si", "sici_ci"]),
    *(Sweep(f, (-20, 20), TINY_TO_TAIL, [0]) for f in ["shichi_shi", "shichi_chi"]),
    Sweep("dawsn", (-12, 12), [*WIDE, *MIDDLE]),
    Sweep("erfi", (-5, 5), both(1e-300, 25)),
    Sweep("wofz", (-12, 12), [*WIDE, *MIDDLE]),
    *(
        Sweep("voigt_profile", (-12, 12), [*both(1e-300, 1e100), *MIDDLE], (), (None, *widths))
        for widths in [(1, 1e-6), (0.5, 0.6), (0, 1.5)]
    ),
    *(
        Sweep("voigt_profile", (0.1, 9), [(0, 1e-100, 1e100), (0, 0.01, 100)], [0], fixed)
        for fixed in [(1.5, None, 0.3), (0.2, None, 2), (4, 1, None)]
    ),
    *(Sweep(f"eval_{f}", (-1.2, 1.2), POLYNOMIAL, (), (21, None)) for f in SYMMETRIC),
    *(Sweep(f"eval_{f}", (-0.2, 1.2), POLYNOMIAL, (), (21, None)) for f in SHIFTED),
    *of(
        "eval_legendre",
        (-0.9, 3),
        [(-1, 1e-12, 0.1), (1, -1e-15, -0.1), (0, 1, 1e6)],
        [2.7],
        poles=[-1],
    ),
    *of("eval_gegenbauer", (-1.2, 1.2), POLYNOMIAL, [21, 1.7]),
    *of("eval_jacobi", (-1.2, 1.2), POLYNOMIAL, [21, 1.2, -0.4], [7, 2, 2]),
    # The slope at 0 has a root next to this α, and is 3,000 times smaller than its neighbours.
    Sweep("eval_jacobi", (-1.2, 1.2), POLYNOMIAL, (), (21, 1.7, -0.4, None), rounded=(1,)),
    *of("eval_sh_jacobi", (-0.2, 1.2), POLYNOMIAL, [21, 1.7, 0.6]),
    *of("eval_laguerre", (-1, 80), POLYNOMIAL, [21]),
    *of("eval_genlaguerre", (-1, 80), POLYNOMIAL, [21, 1.7]),
]
QUICK = {"i0e", "k1e", "airy_ai", "ellipk", "expi", "sici_ci", "dawsn", "eval_chebyt"}
SWEEPS += [sweep._replace(aim=1e-12, is_quick=sweep.name in QUICK) for sweep in LOOSER]
DEGREES = [2.0, 3.0, 8.0]
PARAMETERS = {
    **{f"spherical_{c}n{slope}": [0.0, 1.0, 4.0] for c in "jyik" for slope in ["", "_slope"]},
    **dict.fromkeys(["yn", "kn", "expn"], [0.0, 1.0, 4.0]),  # noqa: RUF024
    **{f"eval_{f}": DEGREES for f in [*SYMMETRIC, *SHIFTED, "laguerre", "genlaguerre"]},
    **{f"eval_{f}": DEGREES for f in ["gegenbauer", "jacobi"]},
    "eval_sh_jacobi": [3.0],
    **{f"hyp{p}f1": [0.5, 1.25, 2.3] for p in "012"},
}


def _spherical(kind, n, z):
    if z.imag == 0 and z.real < 0:
        return (-1) ** int(n + (kind == "y")) * _spherical(kind, n, -z)
    return getattr(mp, f"bessel{kind}")(n + 0.5, z) * mp.sqrt(mp.pi / 2) / mp.sqrt(z)


def _spherical_slope(kind, n, z):
    return n / z * _spherical(kind, n, z) + (1 if kind == "i" else -1) * _spherical(kind, n + 1, z)


def _scaled(kind, v, x):
    return getattr(mp, f"bessel{kind}")(v, x) * mp.exp(-abs(x) if kind == "i" else x)


def _airy(part, x):
    return getattr(mp, f"airy{part[:2]}")(x, derivative=len(part) - 2)


def _airye(part, x):
    return _airy(part, x) * mp.exp(x**1.5 * 2 / (3 if part[0] == "a" else -3))


def _wofz(z):
    if abs(z) > 1e9 and z.imag >= 0:  # mpmath's erfc overflows a float on its way
        return 1j * mp.hyp2f0(1, 0.5, 1 / (z * z)) / (z * mp.sqrt(mp.pi))
    return mp.erfc(-1j * z) * mp.exp(-z * z)


def _voigt(x, sigma, gamma):
    if not sigma:
        return gamma / (x * x + gamma * gamma) / mp.pi
    return _wofz(mp.mpc(x, gamma) / sigma / mp.sqrt(2)).real / sigma / mp.sqrt(2 * mp.pi)


def _real_part_on_the_left(f, z):
    return f(z) if z.imag else f(z).real


def _by_raising(f, above, below, z, order):
    """A hypergeometric function's coefficients, by DLMF 16.3.1."""
    c, factor = [], mp.mpf(1)
    for k in range(order + 1):
        c.append(factor and factor * f(*(p + k for p in [*above, below]), z, zeroprec=9999))
        factor *= mp.fprod(p + k for p in above) / ((below + k) * (k + 1))
    return c


def _jacobi_series(form, n, *others):
    """``form`` gives α, β, the value at the right end of the interval, that end and its length."""
    *parameters, x, order = others
    a, b, size, end, length = form(n, *parameters)
    with mp.extraprec(abs(mp.mag(x or 1)) + 50):
        c = _by_raising(mp.hyp2f1, [-n, n + a + b + 1], a + 1, (end - x) / length, order)
    return [size * each / (-length) ** k for k, each in enumerate(c)]


def _laguerre_series(n, a, x, order):
    return [c * mp.binomial(n + a, n) for c in _by_raising(mp.hyp1f1, [-n], a + 1, x, order)]


JACOBI_FORMS = {
    "jacobi": lambda n, a, b: (a, b, mp.binomial(n + a, n), 1, 2),
    "gegenbauer": lambda n, a: (a - 0.5, a - 0.5, mp.binomial(n + 2 * a - 1, n), 1, 2),
    "legendre": lambda n: (0, 0, 1, 1, 2),
    "chebyt": lambda n: (-0.5, -0.5, 1, 1, 2),
    "chebyu": lambda n: (0.5, 0.5, n + 1, 1, 2),
    "chebyc": lambda n: (-0.5, -0.5, 2, 2, 4),
    "chebys": lambda n: (0.5, 0.5, n + 1, 2, 4),
    "sh_jacobi": lambda n, p, q: (
        p - q, q - 1, mp.binomial(n + p - q, n) / mp.binomial(2 * n + p - 1, n), 1, 1
    ),
    "sh_legendre": lambda n: (0, 0, 1, 1, 1),
    "sh_chebyt": lambda n: (-0.5, -0.5, 1, 1, 1),
    "sh_chebyu": lambda n: (0.5, 0.5, n + 1, 1, 1),
}  # fmt: skip
POLYNOMIALS = {
    **{
        name: lambda *given, form=form: _jacobi_series(form, *map(mp.mpmathify, given), 0)[0]
        for name, form in JACOBI_FORMS.items()
    },
    "laguerre": lambda n, x: mp.laguerre(n, 0, x),
    "genlaguerre": mp.laguerre,
    "hermite": mp.hermite,
    "hermitenorm": lambda n, x: mp.hermite(n, x / mp.sqrt(2)) / mp.sqrt(2) ** n,
}
FUNCTIONS = {
    "lambertw": lambda x: mp.re(mp.lambertw(x)),
    **{f"{kind}v": getattr(mp, f"bessel{kind}") for kind in "jyik"},
    **{f"{kind}{v}": partial(getattr(mp, f"bessel{kind}"), v) for kind in "jyik" for v in (0, 1)},
    **{name: getattr(mp, f"bessel{name[0]}") for name in ["yn", "kn", "jve", "yve"]},
    **{f"{kind}ve": partial(_scaled, kind) for kind in "ik"},
    **{f"{kind}{v}e": partial(_scaled, kind, v) for kind in "ik" for v in (0, 1)},
    **{f"spherical_{kind}n": partial(_spherical, kind) for kind in "jyik"},
    **{f"spherical_{kind}n_slope": partial(_spherical_slope, kind) for kind in "jyik"},
    **{f"airy_{part}": partial(_airy, part) for part in AIRY},
    **{f"airye_{part}": partial(_airye, part) for part in AIRY},
    "ellipkm1": lambda p: mp.pi / 2 / mp.agm(1, mp.sqrt(p)),
    "exp1": mp.e1,
    "expi": mp.ei,
    "expn": mp.expint,
    "sici_si": mp.si,
    "sici_ci": partial(_real_part_on_the_left, mp.ci),
    "shichi_shi": mp.shi,
    "shichi_chi": partial(_real_part_on_the_left, mp.chi),
    "dawsn": lambda x: x * mp.hyp1f1(1, 1.5, -x * x),
    "wofz": _wofz,
    "voigt_profile": _voigt,
    **{f"eval_{name}": f for name, f in POLYNOMIALS.items()},
}


def _exponential(series):
    c = [mp.exp(series[0])]
    for k in range(1, len(series)):
        c.append(mp.fdot([j * series[j] for j in range(1, k + 1)], c[::-1]) / k)
    return c


def _power(p, x, order):
    return power(x, 1, p, order + 1)


def _bessel_series(kind, v, x, order):
    """From the value and the slope, by x²y″ + xy′ + (±x² − v²)y = 0."""
    f, sign = getattr(mp, f"bessel{kind}"), 1 if kind in "jy" else -1
    if kind in "ji" and x < 1:  # where the recurrence is unstable
        factors = [(-sign / 4) ** m * mp.rgamma(v + m + 1) / math.factorial(m) for m in range(30)]
        return _termwise([(c / mp.mpf(2) ** v, v + 2 * m) for m, c in enumerate(factors)], x, order)
    if kind == "k" and v % 1 == 0:  # mpmath would take this limit by itself, but far more slowly
        v = v + mp.ldexp(1, -mp.mp.prec // 2 - 40)
    c = [0, 0, f(v, x), v / x * f(v, x) + (1 if kind == "i" else -1) * f(v + 1, x)]
    for k in range(order - 1):
        known = x * (k + 1) * (2 * k + 1) * c[-1] + (k * k - v * v + sign * x * x) * c[-2]
        c.append(-(known + sign * (2 * x * c[-3] + c[-4])) / (x * x * (k + 1) * (k + 2)))
    return c[2:]


def _bits_lost(x, order):
    """What an unstable recurrence or a product that cancels can lose, past the bits to spare."""
    return mp.extraprec(max(0, abs(mp.mag(x)) * (order + 2) + 2 * order - 120))


def _termwise(terms, x, order):
    """Of a sum of powers, given as pairs of a factor and an exponent."""
    rows = [[factor * c for c in _power(p, x, order)] for factor, p in terms]
    return [mp.fsum(column) for column in zip(*rows)]


def _hankel_terms(kind, v):
    """DLMF 10.40.1 and 10.40.2, for x far above v²."""
    factor, sign = (1 / mp.sqrt(2 * mp.pi), -1) if kind == "i" else (mp.sqrt(mp.pi / 2), 1)
    for m in range(1, 12):
        yield factor, 0.5 - m
        factor *= sign * (4 * v * v - (2 * m - 1) ** 2) / mp.mpf(8 * m)


def _mirrored(series, parity):
    return [c * (-1) ** (k + int(parity)) for k, c in enumerate(series)]


def _scaled_series(kind, v, x, order):
    if x < 0:
        return _mirrored(_scaled_series(kind, v, -x, order), v)
    if x > 1e4 * (1 + v * v):
        return _termwise(_hankel_terms(kind, v), x, order)
    with _bits_lost(max(x, 1), order):
        scale = _exponential([x, 1] + [0] * order if kind == "k" else [-x, -1] + [0] * order)
        return product(_bessel_series(kind, v, x, order), scale)


def _spherical_series(kind, slope, n, x, order):
    if x < 0:
        return _mirrored(_spherical_series(kind, slope, n, -x, order), n + slope + (kind == "y"))
    with _bits_lost(min(x, 1) if kind in "ji" else 1, order):
        root = [c * mp.sqrt(mp.pi / 2) for c in _power(-0.5, x, order + slope)]
        c = product(_bessel_series(kind, n + 0.5, x, order + slope), root)
    return [k * c[k] for k in range(1, len(c))] if slope else c


def _airy_series(part, x, order):
    c = [0, _airy(part[:2], x), _airy(part[:2] + "p", x)]
    for k in range(order):
        c.append((x * c[-2] + c[-3]) / ((k + 1) * (k + 2)))
    return [k * c[k + 1] for k in range(1, order + 2)] if part[2:] else c[1:-1]


def _airye_series(part, x, order):
    if x > 1000:
        kind, third = "k" if part[0] == "a" else "i", mp.mpf(1) / 3
        size = {"ai": 1 / mp.pi, "aip": -1 / mp.pi}.get(part, 2) * mp.sqrt(third)
        v = third * (len(part) - 1)
        terms = [(size * c * (2 * third) ** p, 1.5 * (p + v)) for c, p in _hankel_terms(kind, v)]
        return _termwise(terms, x, order)
    with _bits_lost(max(x, 1) ** 1.5, order):
        exponent = [c * 2 / (3 if part[0] == "a" else -3) for c in _power(1.5, x, order)]
        return product(_airy_series(part, x, order), _exponential(exponent))


def _integral_series(name, numerator, x, order):
    """Of a function whose slope is g(x) / x, given the derivatives of g."""
    with _bits_lost(min(abs(x), 1), order):
        above = [numerator(x, k) / math.factorial(k) for k in range(order)]
        slope = product(above, _power(-1, x, order))
    return [FUNCTIONS[name](x), *(c / k for k, c in enumerate(slope, 1))]


def _sine(x, k):
    return (mp.cos(x) if k % 2 else mp.sin(x)) * (-1) ** (k // 2)


NUMERATORS = {
    "exp1": lambda x, k: mp.exp(-x) * (-1) ** (k + 1),
    "expi": lambda x, k: mp.exp(x),
    "sici_si": _sine,
    "sici_ci": lambda x, k: _sine(x, k + 1),
    "shichi_shi": lambda x, k: mp.cosh(x) if k % 2 else mp.sinh(x),
    "shichi_chi": lambda x, k: mp.sinh(x) if k % 2 else mp.cosh(x),
}


def _expn_series(n, x, order):
    with mp.extraprec(int(n) * 10):
        values = {1: mp.e1(x)}
        for m in range(1, int(n)):
            values[m + 1] = (mp.exp(-x) - x * values[m]) / m
    for m in range(0, -order - 1, -1):
        values[m] = (mp.exp(-x) - m * values[m + 1]) / x
    return [values[int(n) - k] * (-1) ** k / math.factorial(k) for k in range(order + 1)]


def _wofz_series(z, order):
    """By w′ = 2i/√π − 2zw, or far out by DLMF 7.12.1."""
    if abs(z) > 40:
        factors = [1j * mp.rf(0.5, m) / mp.sqrt(mp.pi) for m in range(50)]
        return _termwise([(c, -1 - 2 * m) for m, c in enumerate(factors)], z, order)
    with mp.extraprec(2 * int(z.imag) ** 2 + 8 * order + max(0, -mp.mag(z.real or 1))):
        c = [mp.exp(-z * z) * (1 + 2j * z * mp.hyp1f1(0.5, 1.5, z * z) / mp.sqrt(mp.pi))]
        c.append(2j / mp.sqrt(mp.pi) - 2 * z * c[0])
        for k in range(1, order):
            c.append(-2 * (z * c[k] + c[k - 1]) / (k + 1))
    return c


def _voigt_series(position, x, sigma, gamma, order):
    """In x, σ or γ."""
    if not sigma:
        return [(c * 1j).real / mp.pi for c in _power(-1, mp.mpc(x, gamma), order)]
    with mp.extraprec(2 * abs(mp.mag(mp.hypot(x, gamma) / sigma)) * (1 + (position == 1))):
        unit = sigma * mp.sqrt(2)
        z = mp.mpc(x, gamma) / unit
        c = [each / unit / mp.sqrt(mp.pi) for each in _wofz_series(z, order)]
        if position != 1:
            return [
                (each * (1j if position else 1) ** k).real / unit**k for k, each in enumerate(c)
            ]
        if abs(z) > 40:
            terms = [
                (mp.rf(0.5, m) * 2**m * 1j / (z * unit) ** (2 * m + 1), 2 * m) for m in range(50)
            ]
            return [each.real / mp.pi for each in _termwise(terms, sigma, order)]
        # With t = dσ / σ, the term of degree j is c[j] (−zt)ʲ / (1 + t)ʲ⁺¹.
        sums = [
            mp.fsum(c[j] * z**j * math.comb(k, j) for j in range(k + 1)) for k in range(order + 1)
        ]
        return [each.real / (-sigma) ** k for k, each in enumerate(sums)]


def _gauss_series(value, slope, a, b, c, z, rest, order):
    """By z(1 − z)y″ + (c − (a + b + 1)z)y′ − aby = 0."""
    t = [value, slope]
    for k in range(order - 1):
        middle = ((c + k) * rest + (c - a - b - 1 - k) * z) * (k + 1)
        t.append(((a + k) * (b + k) * t[-2] - middle * t[-1]) / (z * rest * (k + 1) * (k + 2)))
    return t


def _hyp2f1_series(a, b, c, z, order):
    with _bits_lost(min(abs(z), 1), order):
        slope = mp.hyp2f1(a + 1, b + 1, c + 1, z) * a * b / c
        return _gauss_series(mp.hyp2f1(a, b, c, z), slope, a, b, c, z, 1 - z, order)


def _elliptic_series(name, x, order):
    with _bits_lost(x, order), mp.extraprec(1000):
        m = 1 - x if name == "ellipkm1" else x
        rest = 1 - m
        k, e = mp.ellipk(m), mp.ellipe(m)
        if name == "ellipe":
            return _gauss_series(e, (e - k) / (2 * m), -0.5, 0.5, 1, m, rest, order)
        c = _gauss_series(k, (e - rest * k) / (2 * m * rest), 0.5, 0.5, 1, m, rest, order)
    return _mirrored(c, 0) if name == "ellipkm1" else c


# Each takes its own route, with as many bits as that needs.
CLOSED_FORMS = {
    **{f"{kind}v": partial(_bessel_series, kind) for kind in "yk"},
    **{f"{kind}{v}": partial(_bessel_series, kind, v) for kind in "yk" for v in (0, 1)},
    **{name: partial(_bessel_series, name[0]) for name in ["yn", "kn", "jve", "yve"]},
    **{f"{kind}ve": partial(_scaled_series, kind) for kind in "ik"},
    **{f"{kind}{v}e": partial(_scaled_series, kind, v) for kind in "ik" for v in (0, 1)},
    **{f"spherical_{kind}n": partial(_spherical_series, kind, 0) for kind in "jyik"},
    **{f"spherical_{kind}n_slope": partial(_spherical_series, kind, 1) for kind in "jyik"},
    **{f"airy_{part}": partial(_airy_series, part) for part in AIRY},
    **{f"airye_{part}": partial(_airye_series, part) for part in AIRY},
    **{name: partial(_integral_series, name, g) for name, g in NUMERATORS.items()},
    **{name: partial(_elliptic_series, name) for name in ["ellipk", "ellipkm1", "ellipe"]},
    "expn": _expn_series,
    "hyp2f1": _hyp2f1_series,
    "hyp1f1": lambda a, b, x, order: _by_raising(mp.hyp1f1, [a], b, x, order),
    "eval_laguerre": lambda n, x, order: _laguerre_series(n, 0, x, order),
    "eval_genlaguerre": _laguerre_series,
    "wofz": _wofz_series,
    "dawsn": lambda x, order: [c.imag * mp.sqrt(mp.pi) / 2 for c in _wofz_series(x, order)],
    **{f"eval_{name}": partial(_jacobi_series, form) for name, form in JACOBI_FORMS.items()},
    **{("voigt_profile", i): partial(_voigt_series, i) for i in range(3)},
}
