"""SciPy's rows of the table of twins. Every block reads this, so the twins are named in text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..._rules import RULES
from ..twin import Twin, always, holds_lifted, in_arguments
from ..twin import in_arguments_or_self as _OR_SELF


class Linear(NamedTuple):
    """What a routine is linear in."""

    together: str  # the data, and then the arguments that would be its constant terms
    times: str = ""  # another argument, in which it is linear by itself
    options: Mapping[str, Callable[[Any], bool]] = MappingProxyType({})  # tests of linearity
    conjugates: bool = False  # so that it is linear over the reals alone
    is_real: bool = False  # so that it refuses complex data, or treats them in another way
    parts: slice | None = None  # those of its results that are linear, if not all
    is_python: bool = False  # so that Numbers in other arguments may pass through SciPy's code


def _is_wide(output: Any) -> bool:
    return output is None or (not isinstance(output, np.ndarray) and np.dtype(output).char in "dD")


_IMAGE = {"output": _is_wide}
_SPECTRUM = {"detrend": lambda how: not callable(how), "average": lambda how: how != "median"}
_PADDING = {"padtype": lambda how: how not in ("median", "minimum", "maximum")}
_FOURIER = "fft ifft fft2 ifft2 fftn ifftn"
_TRIGONOMETRIC = "dct idct dctn idctn dst idst dstn idstn"

# By module and names.
LINEAR = {
    f"fft.{_FOURIER} {_TRIGONOMETRIC}": Linear("x"),
    "fft.irfft irfft2 irfftn hfft hfft2 hfftn": Linear("x", conjugates=True),
    "fft.fftshift ifftshift": Linear("x"),
    "fft.rfft rfft2 rfftn ihfft ihfft2 ihfftn": Linear("x", is_real=True),
    "fft.fht": Linear("a", is_real=True),
    "fft.ifht": Linear("A", is_real=True),
    f"fftpack.{_FOURIER} diff {_TRIGONOMETRIC}": Linear("x"),
    "fftpack.rfft irfft": Linear("x", is_real=True),
    "integrate.simpson romb": Linear("y", is_python=True),
    "integrate.cumulative_trapezoid cumulative_simpson": Linear("y initial", is_python=True),
    "interpolate.griddata": Linear("values fill_value", options={"method": "cubic".__ne__}),
    "linalg.circulant": Linear("c"),
    "linalg.hankel toeplitz": Linear("c r", conjugates=True),
    "linalg.solve_circulant": Linear("b"),
    "ndimage.convolve convolve1d": Linear("input cval", "weights", _IMAGE),
    "ndimage.correlate correlate1d": Linear("input cval", "weights", _IMAGE, conjugates=True),
    "ndimage.gaussian_filter gaussian_filter1d": Linear("input cval", "", _IMAGE, is_python=True),
    "ndimage.gaussian_laplace laplace prewitt sobel "
    "uniform_filter uniform_filter1d spline_filter spline_filter1d affine_transform "
    "map_coordinates rotate shift zoom fourier_ellipsoid fourier_gaussian fourier_shift "
    "fourier_uniform": Linear("input cval", options=_IMAGE),
    "signal.convolve fftconvolve oaconvolve convolve2d": Linear("in1 fillvalue", "in2"),
    "signal.correlate correlate2d": Linear("in1 fillvalue", "in2", conjugates=True),
    "signal.filtfilt sosfiltfilt": Linear("x", is_python=True),
    "signal.czt decimate zoom_fft": Linear("x"),
    "signal.hilbert hilbert2 savgol_filter": Linear("x cval", is_real=True),
    "signal.csd": Linear("y", "x", _SPECTRUM, is_real=True, parts=slice(1, 2)),
    "signal.detrend": Linear("data"),
    "signal.dlsim": Linear("u x0", parts=slice(1, 3)),
    "signal.istft": Linear("Zxx", conjugates=True, parts=slice(1, 2)),
    "signal.lsim": Linear("U X0", parts=slice(1, 3)),
    "signal.resample": Linear("x", parts=slice(1)),
    "signal.resample_poly": Linear("x cval", options=_PADDING),
    "signal.stft": Linear("x", options=_SPECTRUM, is_real=True, parts=slice(2, 3)),
    "signal.upfirdn": Linear("x cval", "h"),
}

# Where an interpolator keeps what it makes of its data.
_TABLES = "_c", "_eval_args", "tck", "_y", "yi", "_values", "values", "_coeffs"


def _in_arguments_or_table(arguments: Sequence[Any], options: Mapping[str, Any]) -> bool:
    if in_arguments(arguments, options):
        return True
    owner = arguments[0] if arguments else None
    names = _TABLES if hasattr(owner, "_c") else (*_TABLES, "c")
    return any(holds_lifted(getattr(owner, name, None)) for name in names)


def _rows(paths: str, function: str, takes_original: bool = True, **more: Any) -> Iterator[Twin]:
    """``paths`` is such as "signal: lfilter sosfilt"; a * in ``function`` is each name."""
    module, _, names = paths.partition(":")
    for name in names.split():
        text = f"_lifting.scipy_twins.{function.replace('*', name)}"
        yield Twin(f"scipy.{module}.{name}", text, takes_original=takes_original, **more)


def _methods(classes: str, names: str, function: str, takes_original: bool) -> Iterator[Twin]:
    paths = " ".join(f"{owner}.{name}" for owner in classes.split() for name in names.split())
    when = in_arguments if names == "__init__" else _in_arguments_or_table
    return _rows(f"interpolate: {paths}", function, takes_original, when=when)


def _array_api(home: str) -> Iterator[Twin]:
    tests = "device is_lazy_array is_writeable_array"
    yield from _rows(f"{home}.array_api_extra: apply_where", "array_api:*", False)
    yield from _rows(f"{home}.array_api_compat: {tests}", "array_api:*", False)
    yield from _rows(f"{home}.array_api_compat: array_namespace", "array_api:*")


# Where SciPy keeps its copies of the array API's packages: before 1.18, and from then on.
VENDORED = "_lib", "_external"
_UNIVARIATE = "UnivariateSpline InterpolatedUnivariateSpline LSQUnivariateSpline"
_DISTRIBUTION = "cdf logcdf sf logsf"
_BOOST = "_binom_cdf _binom_sf _nbinom_cdf _nbinom_sf"
_ROTATIONS = """
    align_vectors apply approx_equal as_davenport as_euler as_matrix as_mrp as_quat compose_quat
    from_davenport from_euler from_mrp from_quat inv magnitude mean
"""
_ROOT_FINDERS = """
    bisect brenth brentq ridder toms748 newton fixed_point fsolve root root_scalar anderson
    broyden1 broyden2 newton_krylov
"""
_MINIMISERS = "minimize minimize_scalar brent golden fminbound fmin fmin_bfgs fmin_cg fmin_powell"
_GLOBAL_SEARCHES = "basinhopping brute differential_evolution direct dual_annealing shgo"
_RANK_FILTERS = """
    maximum_filter maximum_filter1d median_filter minimum_filter minimum_filter1d percentile_filter
    rank_filter
"""
_IN_THE_RULE_TABLE = " ".join(
    name
    for rule in RULES.values()
    for name in (rule.name, *rule.aliases)
    if rule.module == "scipy.special"
)

ROWS = [
    # A ufunc asks a Number by itself. SciPy writes some of the rule table's functions in Python.
    *_rows(f"special: {_IN_THE_RULE_TABLE}", "by_rule:twin", unless_ufunc=True),
    # Filters, transforms and sums of samples.
    *(row for path in LINEAR for row in _rows(path.replace(".", ":"), "filters:twin")),
    *_rows("signal: freqz lfilter sosfilt welch", "filters:*"),
    *_rows(f"ndimage: {_RANK_FILTERS}", "filters:by_rank"),
    *_rows("signal: medfilt medfilt2d", "filters:by_rank"),
    *_rows("signal: lfilter_zi", "filters:*", False),
    *_rows("integrate: trapezoid", "filters:*"),
    # Interpolators: made from Numbers,
    *_methods("PPoly BPoly BSpline NdBSpline", "__init__", "fits:piecewise", True),
    *_methods("CubicSpline CubicHermiteSpline", "__init__", "fits:piecewise", True),
    *_rows("interpolate: make_interp_spline make_lsq_spline", "fits:piecewise"),
    *_rows("interpolate: make_smoothing_spline", "fits:piecewise"),
    *_rows("interpolate: splrep", "fits:splrep"),
    *_methods(_UNIVARIATE, "__init__", "fits:univariate", True),
    *_methods("RectBivariateSpline", "__init__", "fits:bivariate", True),
    *_methods("PchipInterpolator", "__init__", "fits:pchip", True),
    *_methods("Akima1DInterpolator", "__init__", "fits:akima", True),
    *_methods("interp1d", "__init__", "fits:interp1d", True),
    *_methods("BarycentricInterpolator", "__init__", "fits:barycentric", True),
    *_methods("KroghInterpolator", "__init__", "fits:krogh", True),
    *_methods("RegularGridInterpolator", "__init__", "fits:regular_grid", True),
    *_methods("RBFInterpolator", "__init__", "fits:radial", True),
    # and used.
    *_methods("RBFInterpolator", "__call__", "interpolators:radial", False),
    *_methods("PPoly", "__call__", "splines:ppoly", False),
    *_methods("BPoly", "__call__", "splines:bpoly", False),
    *_methods("BSpline", "__call__", "splines:bspline", False),
    *_methods("PPoly BPoly BSpline", "derivative antiderivative", "splines:derived", True),
    *_methods("PPoly BPoly BSpline", "integrate", "splines:integrate", False),
    *_methods("PPoly UnivariateSpline", "roots solve", "calls:unsupported", True),
    *_rows("interpolate: splev splint", "splines:*", False),
    *_rows("interpolate: splder splantider", "splines:splder"),
    *_methods("UnivariateSpline", "__call__", "splines:univariate", False),
    *_methods("UnivariateSpline", "integral", "splines:univariate_integral", False),
    *_methods("UnivariateSpline", "derivatives", "splines:univariate_derivatives", False),
    *_methods("UnivariateSpline", "derivative antiderivative", "splines:univariate_derived", True),
    *_methods("BivariateSpline", "__call__", "interpolators:bivariate", False),
    *_methods("interp1d", "__call__", "interpolators:interp1d", False),
    *_methods("BarycentricInterpolator", "__call__", "interpolators:barycentric", False),
    *_methods("KroghInterpolator", "__call__", "interpolators:krogh", False),
    *_methods("NdBSpline", "__call__", "interpolators:nd_bspline", False),
    *_methods("RegularGridInterpolator", "__call__", "interpolators:regular_grid", False),
    *_rows("interpolate: interpn", "interpolators:*"),
    *_rows("interpolate: bisplev", "interpolators:*", False),
    # SciPy's helpers for arrays.
    *(row for home in VENDORED for row in _array_api(home)),
    *_rows("_lib._util: _lazywhere", "array_api:lazy_where", False),
    *_rows("_lib._util: _lazyselect", "array_api:lazy_select", False),
    # Distributions.
    *_rows(f"stats.rv_continuous: pdf logpdf {_DISTRIBUTION}", "distributions:at_points"),
    *_rows(f"stats.rv_discrete: pmf logpmf {_DISTRIBUTION}", "distributions:at_points"),
    *_rows("stats.rv_continuous: ppf isf", "distributions:quantile"),
    *_rows("stats: rv_continuous.stats rv_discrete.stats", "distributions:moments"),
    *_rows("stats: rv_continuous.entropy rv_discrete.entropy", "distributions:entropy"),
    *_rows("stats._multivariate: _PSD.__init__", "multivariate:covariance"),
    *_rows("stats.gaussian_kde: __call__ evaluate", "multivariate:kde_pdf", False, when=_OR_SELF),
    *_rows("stats.gaussian_kde: logpdf", "multivariate:kde_logpdf", False, when=_OR_SELF),
    *_rows("special: boxcox boxcox1p inv_boxcox inv_boxcox1p cosm1 powm1", "ufuncs:twin"),
    *_rows("stats: boxcox_llf yeojohnson", "ufuncs:*", False),
    *_rows("special: chdtr chdtrc fdtr fdtrc pdtr pdtrc", "ufuncs:twin"),
    *_rows(f"special._ufuncs: {_BOOST}", "ufuncs:twin"),
    *_rows(f"stats._boost: {_BOOST}", "ufuncs:twin"),  # before SciPy 1.14
    *_rows("stats._continuous_distns: _log_diff", "array_api:log_difference", False),
    # Rotations.
    *_rows("spatial.transform._rotation_xp: _quat_canonical", "rotations:canonical", False),
    *_rows(f"spatial.transform._rotation_cy: {_ROTATIONS}", "rotations:in_python"),
    *_rows(
        "spatial.transform._rotation_cy: from_matrix from_rotvec as_rotvec", "rotations:*", False
    ),
    *_rows(
        "spatial.transform._rotation_xp: from_matrix from_rotvec as_rotvec", "rotations:*", False
    ),
    *_rows("spatial.transform: _rotation_cy.pow _rotation_xp.pow", "rotations:power", False),
    # Sums of exponentials.
    *(
        Twin(f"scipy.special.{name}", f"_tools.softmax:{name}")
        for name in ["logsumexp", "softmax", "log_softmax"]
    ),
    # Matrices.
    *_rows("linalg: block_diag cholesky det inv lstsq lu lu_factor lu_solve norm", "matrices:*"),
    *_rows("linalg: qr solve solve_toeplitz", "matrices:*"),
    *_rows("linalg: cho_factor cho_solve expm logm solve_triangular sqrtm", "matrices:namesake"),
    *_rows("linalg: fractional_matrix_power", "matrices:*", False),
    *_rows("linalg: eig eigvals", "matrices:eig"),
    *_rows("linalg: eigh eigvalsh", "matrices:eigh"),
    *_rows("linalg: pinv pinvh", "matrices:pinv"),
    *_rows("linalg: svd svdvals", "matrices:svd"),
    *_rows("linalg: solve_banded solveh_banded", "matrices:solve_banded"),
    *_rows("linalg: solve_continuous_lyapunov solve_discrete_lyapunov", "matrices:matrix_equation"),
    *_rows("linalg: solve_sylvester", "matrices:matrix_equation"),
    *_rows("spatial.distance: cdist pdist squareform", "distances:*"),
    # Integrators and solvers, which meet Numbers through the function that they are given.
    *_rows("integrate: quad", "quadrature:*", when=always),
    *_rows("integrate: dblquad tplquad nquad", "quadrature:multiple", when=always),
    *_rows("integrate: odeint solve_ivp", "odes:*", when=always),
    *_rows(f"optimize: {_ROOT_FINDERS}", "solvers:roots", when=always),
    *_rows(f"optimize: {_MINIMISERS}", "minimisers:minimum", when=always),
    *_rows("optimize: least_squares leastsq", "minimisers:least_squares", when=always),
    *_rows("optimize: curve_fit", "minimisers:*", when=always),
    *_rows(f"optimize: {_GLOBAL_SEARCHES}", "minimisers:unsupported", when=always),
    # What is refused by name.
    *_rows("linalg: get_blas_funcs get_lapack_funcs", "calls:lapack", False),
    *_rows("optimize: linprog lsq_linear nnls", "calls:unsupported"),
    *_rows("spatial.distance: directed_hausdorff", "calls:unsupported"),
    *_rows("spatial.transform._rotation_cy: reduce setitem", "calls:unsupported"),
]
