"""The uncertainty of a subtracted curve, in the intervals of what is left."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

import headloss
from fit_helpers import write_table
from net_pairs import CONNECTOR, SPECIMEN, connector_fit, coverage, net_fit

pytestmark = pytest.mark.usefixtures("cli")  # for its empty working folder

RNG = np.random.default_rng(4)
BARE_Q, Q = np.linspace(2, 12, 6), np.linspace(2.5, 11, 9)
BARE = 0.3 * BARE_Q**1.8 * RNG.lognormal(0, 0.02, 6)
WHOLE = (0.3 * Q**1.8 + 0.25 * Q**1.9) * RNG.lognormal(0, 0.01, 9)


def net(rows=slice(None), **options):
    bare = write_table("bare.csv", {"Q (L/h)": 1000 * BARE_Q[rows], "Hf (Pa)": 1000 * BARE[rows]})
    return headloss.fit({"Q (m3/h)": Q, "Hf (kPa)": WHOLE}, subtract=bare, **options)


@pytest.mark.parametrize(
    ("simulate", "truth", "stated"),
    [(connector_fit, CONNECTOR, (0.967, 0.933, 0.962)), (net_fit, SPECIMEN, (0.944, 0.945, 0.955))],
)
def test_the_coverage_that_the_manual_states(simulate, truth, stated):
    rng = np.random.default_rng(1)
    held = coverage((simulate(rng) for _ in range(500)), truth)
    assert held == approx(stated, abs=0.03)  # three standard errors of 500 trials


@pytest.mark.parametrize("model", ["power", "linear"])
def test_against_statsmodels_and_finite_differences(model):
    scale = np.log if model == "power" else np.asarray
    bare = sm.OLS(np.log(BARE), sm.add_constant(np.log(BARE_Q))).fit()

    def refit(b):
        return sm.OLS(scale(WHOLE - np.exp(b[0]) * Q ** b[1]), sm.add_constant(scale(Q))).fit()

    own = refit(bare.params)
    slopes = np.transpose([refit(bare.params + h).params - own.params for h in 1e-7 * np.eye(2)])
    shared = slopes @ bare.cov_params() @ slopes.T / 1e-14

    def expected(row):
        a, b = row @ own.cov_params() @ row, row @ shared @ row
        df, se = (a + b) ** 2 / (a**2 / 7 + b**2 / 4), np.sqrt(a + b)
        return se, df, approx(stats.t.interval(0.95, df, row @ own.params, se), rel=1e-5)

    found = net(model=model, at=5)
    b1, (se, df, interval) = found.parameters[1], expected(np.array([0, 1]))
    assert (b1.se, b1.t) == approx((se, own.params[1] / se), rel=1e-5)
    assert b1.p == approx(2 * stats.t.sf(b1.t, df), rel=1e-3, abs=0)
    assert b1.ci == interval
    assert tuple(scale(found.predictions[0].confidence)) == expected(np.array([1, scale(5)]))[2]


def test_units_and_rows_left_out_carry_the_error_with_them():
    in_kpa, in_bar = (net(model="power", exclude=2, y_unit=unit) for unit in ("kPa", "bar"))
    assert in_bar.parameters[1].ci == approx(in_kpa.parameters[1].ci)
    assert in_bar.parameters[0].se == approx(in_kpa.parameters[0].se / 100)


def test_two_bare_points_show_no_scatter_and_the_table_says_so(cli):
    assert net([0, -1], model="power").parameters[1].se > 0
    whole = write_table("whole.csv", {"Q (m3/h)": Q, "Hf (kPa)": WHOLE})
    assert "equation as exact" in cli("fit", whole, "--subtract", "bare.csv").out
