"""Differentiate calls into fifteen scientific packages, unchanged, within `ta.lifted`.

    pip install -e ".[survey]"
    python tools/survey_calls.py [-v] [package or case ...]

The calls were chosen before any was tried. An array is varied along one direction, and a call at
a single number is also compiled.
"""

# ruff: noqa: E501

import importlib
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from survey_verdicts import Example, Survey

import truncad as ta

USES = {
    "chemicals": ["fluids"],
    "ht": ["fluids"],
    "thermo": ["chemicals", "fluids"],
    "vollib": ["lets_be_rational", "cody_special"],
}
V, W = np.array([0.7, 1.3, 0.4, 2.1]), np.array([1.1, 0.2, 0.9, 1.5])
Y, X = np.array([0.0, 1.0, 1.0, 0.0]), np.array([[1.0, 0.3], [0.8, 1.4], [1.7, 2.2], [0.2, 3.1]])
HEXANE = {"Tc": 507.6, "Pc": 3025e3, "omega": 0.2975}
AIR = {"Tcs": [126.1, 190.6], "Pcs": [33.94e5, 46.04e5], "omegas": [0.04, 0.011], "zs": [0.5, 0.5]}
PAIR = [[0.0, -121.0], [673.0, 0.0]]
DIODE = 6e-7, 0.1, 20.0, 0.5


def lambdified(text: str, modules: str) -> Callable[[Any, Any], Any]:
    return lambda m, x: m.lambdify("x", m.sympify(text), modules)(x)


# fmt: off
CASES: dict[str, list[tuple[str, Callable[[Any, Any], Any], Any]]] = {
"chemicals": [
    ("Wagner", lambda m, x: m.Wagner(x, 190.551, 4599200.0, -6.02, 1.27, -0.57, -1.37), 100.0),
    ("iapws95_rho", lambda m, x: m.iapws95_rho(x, 1e6), 350.0),
    ("iapws95_Tsat", lambda m, x: m.iapws95_Tsat(x), 2e5),
    ("flash", lambda m, x: m.flash_inner_loop([0.5, 0.3, 0.2], [x, 0.742, 0.532])[0], 1.685),
    ("flash 6", lambda m, x: m.flash_inner_loop([1 / 6] * 6, [x, 2, 1.2, 0.7, 0.5, 0.1])[0], 4.0)],
"fluids": [
    ("Colebrook", lambda m, x: m.Colebrook(x, 1e-4), 1e5),
    ("v_terminal", lambda m, x: m.v_terminal(x, 2600.0, 1000.0, 1e-3), 7e-4),
    ("atmosphere", lambda m, x: m.ATMOSPHERE_1976(x).rho, 5000.0),
    ("tank", lambda m, x: m.TANK(D=1.2, L=4.0, sideA="conical", sideA_a=0.3).V_from_h(x), 0.5),
    ("level", lambda m, x: m.TANK(D=1.2, L=4.0).h_from_V(x, "brenth"), 1.5)],
"ht": [
    ("LMTD", lambda m, x: m.LMTD(x, 60.0, 30.0, 40.2), 100.0),
    ("NTU", lambda m, x: m.NTU_from_P_basic(x, 0.7, "crossflow approximate"), 0.5),
    ("fin", lambda m, x: m.fin_efficiency_Kern_Kraus(0.0254, 0.057, 3.8e-4, 200.0, x), 58.0)],
"thermo": [
    ("SRK", lambda m, x: m.SRK(T=x, P=1e6, **HEXANE).H_dep_l, 400.0),
    ("Psat", lambda m, x: m.PR(T=300.0, P=1e6, **HEXANE).Psat(x, polish=True), 400.0),
    ("PRMIX", lambda m, x: m.PRMIX(T=x, P=1e6, **AIR).fugacities_g, 115.0),
    ("NRTL", lambda m, x: m.NRTL(T=x, xs=[0.3, 0.7], tau_bs=PAIR, alpha_cs=[[0, .3], [.3, 0]]).gammas(), 343.0),
    ("UNIQUAC", lambda m, x: m.UNIQUAC_gammas([x, 1 - x], [2.1, .92], [1.97, 1.4], [[1, 1.09], [.37, 1]]), 0.25)],
"iapws": [
    ("IAPWS97 h", lambda m, x: m.IAPWS97(T=x, P=1.0).h, 400.0),
    ("IAPWS97 T", lambda m, x: m.IAPWS97(P=1.0, h=x).T, 3000.0),
    ("viscosity", lambda m, x: m._Viscosity(998.0, x), 298.0),
    ("ice", lambda m, x: m._Ice(x, 0.1)["rho"], 250.0),
    ("IAPWS95 rho", lambda m, x: m.IAPWS95(T=x, P=1.0).rho, 600.0)],
"pvlib": [
    ("airmass", lambda m, x: m.atmosphere.get_relative_airmass(x), 40.0),
    ("ashrae", lambda m, x: m.iam.ashrae(x), 50.0),
    ("martin_ruiz", lambda m, x: m.iam.martin_ruiz(x), 50.0),
    ("haydavies", lambda m, x: m.irradiance.haydavies(x, 180.0, 100.0, 800.0, 1360.0, 35.0, 160.0), 30.0),
    ("perez", lambda m, x: m.irradiance.perez(30.0, 180.0, x, 800.0, 1360.0, 35.0, 160.0, 1.2), 100.0),
    ("erbs", lambda m, x: m.irradiance.erbs(x, 35.0, 100)["dni"], 600.0),
    ("desoto", lambda m, x: m.pvsystem.calcparams_desoto(800.0, x, 0.004, 2.6, 5.1, 8e-10, 380.0, 1.0)[1], 40.0),
    ("v_from_i", lambda m, x: m.pvsystem.v_from_i(x, 7.0, *DIODE), 3.0),
    ("singlediode", lambda m, x: m.pvsystem.singlediode(x, *DIODE)["p_mp"], 7.0),
    ("pvwatts", lambda m, x: m.inverter.pvwatts(x, 1000.0), 600.0),
    ("tracker", lambda m, x: m.tracking.singleaxis(x, 120.0)["aoi"], 40.0)],
"lmfit": [
    ("gaussian", lambda m, x: m.lineshapes.gaussian(0.7, 2.0, 0.1, x), 0.9),
    ("voigt", lambda m, x: m.lineshapes.voigt(x, 2.0, 0.1, 0.9), 0.7),
    ("step", lambda m, x: m.lineshapes.step(x, 2.0, 0.1, 0.9, "erf"), V),
    ("students_t", lambda m, x: m.lineshapes.students_t(0.7, 2.0, 0.1, x), 1.9),
    ("Model.eval", lambda m, x: m.models.GaussianModel().eval(x=V, amplitude=2, center=1, sigma=x), 0.9)],
"astropy.modeling.models": [
    ("Gaussian1D", lambda m, x: m.Gaussian1D(2.0, 0.1, 0.9)(x), 0.7),
    ("its parameter", lambda m, x: m.Gaussian1D(2.0, 0.1, x)(V), 0.9),
    ("Sersic1D", lambda m, x: m.Sersic1D.evaluate(x, 1.0, 2.0, 4.0), 0.7),
    ("Polynomial1D", lambda m, x: m.Polynomial1D(2, c0=1, c1=2, c2=3)(x), V)],
"astropy.cosmology": [
    ("Om", lambda m, x: m.Planck18.Om(x), 0.8),
    ("w0wa", lambda m, x: m.w0waCDM(70, 0.3, 0.7, -0.9, 0.2).inv_efunc(x), 0.8),
    ("distance", lambda m, x: m.FlatLambdaCDM(70, 0.3).comoving_distance(x).value, 0.8)],
"astropy.stats": [
    ("biweight", lambda m, x: m.biweight_location(x), V),
    ("circmean", lambda m, x: m.circmean(x), V)],
"sympy": [
    ("Piecewise", lambdified("Piecewise((x**3, x < 1), (log(x), True))", "numpy"), 0.7),
    ("special", lambdified("erf(x) * gamma(x) + besselj(1, x)", "scipy"), 0.7),
    ("Max", lambdified("Max(x**3, 0.1) + Abs(x - 2)", "numpy"), 0.7),
    ("math", lambdified("atan2(x, 2) * loggamma(x)", "math"), 0.7)],
"vollib.black_scholes": [("price", lambda m, x: m.black_scholes("c", x, 95.0, 0.5, 0.02, 0.25), 100.0)],
"vollib.black_scholes.implied_volatility": [
    ("volatility", lambda m, x: m.implied_volatility(x, 100.0, 95.0, 0.5, 0.02, "c"), 10.0)],
"vollib.black.greeks.analytical": [("vega", lambda m, x: m.vega("p", 100.0, 95.0, x, 0.02, 0.25), 0.5)],
"pint": [
    ("degC", lambda m, x: m.Quantity(x, "degC").to("degF").magnitude ** 2, 20.0),
    ("sqrt", lambda m, x: np.sqrt(m.Quantity(x, "m**2")).m_as("cm"), 2.0),
    ("dBm", lambda m, x: m.Quantity(x, "mW").to("dBm").magnitude, 2.0),
    ("sum", lambda m, x: (m.Quantity(x, "m") ** 2).sum().m_as("cm**2"), V)],
"pandas": [
    ("Series.sum", lambda m, x: (m.Series(x) ** 3).sum(), V),
    ("Series.std", lambda m, x: m.Series(x**2).std(), V),
    ("cumprod", lambda m, x: m.Series(x).cumprod().to_numpy(), V),
    ("groupby", lambda m, x: m.DataFrame({"k": Y, "v": x**2}).groupby("k").v.sum().to_numpy(), V),
    ("rolling", lambda m, x: m.Series(x**2).rolling(2).mean().to_numpy()[1:], V),
    ("pct_change", lambda m, x: m.Series(x).pct_change().to_numpy()[1:], V),
    ("column", lambda m, x: np.exp(m.Series(V) * x).sum(), 0.7)],
"pymoo.problems": [
    ("ackley", lambda m, x: m.get_problem("ackley", n_var=4).evaluate(x), V),
    ("dtlz2", lambda m, x: m.get_problem("dtlz2", n_var=4).evaluate(x), V / 3),
    ("welded_beam", lambda m, x: m.get_problem("welded_beam").evaluate(x)[0], V),
    ("rosenbrock", lambda m, x: m.get_problem("rosenbrock", n_var=4).evaluate(x), V)],
"statsmodels.api": [
    ("Logit.loglike", lambda m, x: m.Logit(Y, X).loglike(x), V[:2]),
    ("OLS.loglike", lambda m, x: m.OLS(W, X).loglike(x), V[:2]),
    ("GLM.loglike", lambda m, x: m.GLM(W, X, m.families.Gamma()).loglike(x), V[:2]),
    ("OLS.fit", lambda m, x: m.OLS(x**2, X).fit().params, V),
    ("Probit link", lambda m, x: m.families.links.Probit().inverse(x), 0.3),
    ("deviance", lambda m, x: m.families.Binomial().deviance(Y, x / 3), V),
    ("HuberT", lambda m, x: m.robust.norms.HuberT().rho(x), V),
    ("acf", lambda m, x: m.tsa.acf(x, nlags=2, fft=False), V)],
"sklearn.metrics": [
    ("log_loss", lambda m, x: m.log_loss(Y, x / 3), V),
    ("r2_score", lambda m, x: m.r2_score(W, x), V),
    ("rbf_kernel", lambda m, x: m.pairwise.rbf_kernel(X, gamma=x), 0.4),
    ("cosine", lambda m, x: m.pairwise.cosine_similarity(x, X), X + 0.2)],
"sklearn.preprocessing": [
    ("StandardScaler", lambda m, x: m.StandardScaler().fit(X).transform(x**2), X),
    ("normalize", lambda m, x: m.normalize(x), X)],
"sklearn.linear_model": [
    ("predict_proba", lambda m, x: m.LogisticRegression().fit(X, Y).predict_proba(x), X),
    ("Ridge", lambda m, x: m.Ridge(x).fit(X, W).coef_, 0.8)],
"sklearn.gaussian_process.kernels": [
    ("RBF", lambda m, x: m.RBF(x)(X), 1.3),
    ("RationalQuadratic", lambda m, x: m.RationalQuadratic(1.2, x)(X), 1.3)],
}
# fmt: on


def along(call: Callable[[Any], Any], x: Any, t: Any) -> Any:
    return call(x + (t - 1) * np.cos(1.0 + np.arange(x.size)).reshape(x.shape))


def main() -> None:
    survey = Survey()
    for module, cases in CASES.items():
        package = module.partition(".")[0]
        for name, call, x in cases:
            if survey.names and survey.names.isdisjoint([package, name]):
                continue
            f, is_array = partial(call, importlib.import_module(module)), bool(np.ndim(x))
            warnings.simplefilter("ignore")  # an import may have changed the filters
            if is_array:
                f, x = partial(along, f, x), 1.0
            with ta.lifted(package, *USES.get(package, []), "scipy"):
                survey.judge(Example(f"{module} {name}", f, x), compiled=not is_array)
    survey.report()


if __name__ == "__main__":
    main()
