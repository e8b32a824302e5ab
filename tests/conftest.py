import sys

from hypothesis import HealthCheck, settings

from truncad._rules import RULES

# Hypothesis draws constants from whichever of our modules are loaded, so that a seeded test's
# cases would depend on the tests before it. It has no setting for this.
providers = sys.modules.get("hypothesis.internal.conjecture.providers")
if hasattr(providers, "_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--special-share",
        type=int,
        default=1,
        metavar="N",
        help="where a test has a case for each function, keep one in N of scipy.special's",
    )


def pytest_collection_modifyitems(config, items):
    """SciPy's rules are built from the others, and their oracles take most of the time."""
    special = [name for name, rule in RULES.items() if rule.module == "scipy.special"]
    left_out = set(special) - set(special[:: config.getoption("--special-share")])

    def is_left_out(item):
        cases = item.callspec.params if hasattr(item, "callspec") else {}
        name = cases["sweep"].name if "sweep" in cases else cases.get("name")
        return isinstance(name, str) and name in left_out

    config.hook.pytest_deselected(items=list(filter(is_left_out, items)))
    items[:] = [item for item in items if not is_left_out(item)]
