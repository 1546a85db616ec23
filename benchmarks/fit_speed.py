"""Time Headloss's fit beside statsmodels': python benchmarks/fit_speed.py

The two take turns, so that a busy machine slows both alike. Each figure is a median.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import statsmodels.api as sm

import headloss

PEER_SCRIPT = """
import sys
import numpy as np, pandas as pd, statsmodels.api as sm
table = pd.read_csv(sys.argv[1])
print(sm.OLS(np.log(table.iloc[:, 1]), sm.add_constant(np.log(table.iloc[:, 0]))).fit().summary())
"""


def sample(count):
    rng = np.random.default_rng(1)
    x = rng.uniform(5, 45, count)
    return x, 0.05 * x**1.8 * rng.lognormal(0, 0.03, count)


def compare(title, target, ours, peer, repeats):
    times = {ours: [], peer: []}
    for _ in range(repeats + 1):
        for work, taken in times.items():
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    first, second = (1000 * statistics.median(taken[1:]) for taken in times.values())
    print(f"{title:<52}{first:10.3f}{second:10.3f}{first / second:7.2f}{target:>8}")


def whole_process(folder):
    table = Path(folder) / "filter.csv"
    np.savetxt(
        table, np.transpose(sample(15)), "%.5g", ",", header="Q (m3/h),Hf (kPa)", comments=""
    )

    def python(*words):
        return lambda: subprocess.run([sys.executable, *words], check=True, capture_output=True)

    ours, peer = python("-m", "headloss", "fit", table), python("-c", PEER_SCRIPT, table)
    compare("headloss fit on 15 rows, whole process", "0.60", ours, peer, 7)


def in_process(count, repeats):
    """Both give coefficients with intervals, the ANOVA, and both bands at every point."""
    x, y = sample(count)

    def ours():
        fit = headloss.fit(x, y, model="power")
        return fit.parameters, fit.anova, fit.r2, fit.predict(x).prediction

    def warned():
        result = headloss.fit(x, y, model="power")
        return result.warnings, result.anova, result.r2, result.predict(x).prediction

    def peer():
        design = sm.add_constant(np.log(x))
        fit = sm.OLS(np.log(y), design).fit()
        bands = fit.get_prediction(design)
        tests = fit.pvalues, fit.conf_int(), fit.f_pvalue, fit.rsquared
        return *tests, np.exp(bands.conf_int()), np.exp(bands.conf_int(obs=True))

    np.testing.assert_allclose(np.transpose(ours()[-1]), peer()[-1], rtol=1e-9)
    compare(f"Power fit, ANOVA and bands, {count:,} points", "1.00", ours, peer, repeats)
    compare("  with every warning's test as well", "", warned, peer, repeats)


if __name__ == "__main__":
    print(f"{'Milliseconds':<52}{'Headloss':>10}{'Peer':>10}{'Ratio':>7}{'Target':>8}")
    with tempfile.TemporaryDirectory() as scratch:
        whole_process(scratch)
    in_process(15, 500)
    in_process(100_000, 30)
