"""TransitionModel: least squares against statsmodels' VAR, and what it finds in noise.

python benchmarks/series.py [speed] [noise] [inputs]
"""

from functools import partial

import numpy as np
import pandas as pd
from harness import duration, factor_data, main, peak_megabytes, ratio, seconds, show
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

import eigenkeep as ek

SAMPLES = 400
FITS = {
    "1967": {},
    "Least squares, order 1": {"estimator": "ols"},
    "Order 2": {"estimator": "ols", "order": 2},
    "Order by AIC": {"estimator": "ols", "order": "aic"},
}


def speed():
    data = pd.DataFrame(lfilter([1], [1, -0.6], factor_data(1_000_000, 20, 3), axis=0))

    doses = np.random.default_rng(1).standard_normal((len(data), 3))

    def fit(order, exog):
        lags = None if exog is None else 0
        return ek.TransitionModel(data, exog).fit(estimator="ols", order=order, exog_lags=lags)

    rows = {}
    for order, exog in [(1, None), (4, None), (1, doses), (4, doses)]:
        call = partial(fit, order, exog)
        ours = seconds(call, 3)
        theirs = seconds(lambda order=order, exog=exog: VAR(data, exog).fit(order), 3)
        rows[f"Order {order}" + ("" if exog is None else ", 3 inputs")] = {
            "eigenkeep": duration(ours),
            "statsmodels VAR": duration(theirs),
            "Speed-up": ratio(theirs, ours),
            "Memory over the data's": ratio(peak_megabytes(call), data.size * 8e-6),
        }
    show(rows, "1,000,000 x 20")


def false_alarms(n, p, skewed, seed):
    """For each fit: whether a root passes, and whether the summary doubts the model."""
    values = np.random.default_rng([n, p, seed]).standard_normal((n, p))
    model = ek.TransitionModel(np.exp(values) if skewed else values)
    alarms = []
    for options in FITS.values():
        results = model.fit(**options)
        doubted = any("autocorrelated" in note or "clearly worse" in note for note in results.notes)
        alarms.append([results.roots.pvalue.min() <= 0.05, doubted])
    return alarms


def noise():
    """How often independent noise gets a trend, a cycle or an alternation."""
    shapes = [(15, 3, False), (100, 1, False), (200, 4, False), (200, 4, True), (50, 12, False)]
    found, doubted = {}, {}
    for n, p, skewed in [*shapes, (5000, 3, False)]:
        alarms = [false_alarms(n, p, skewed, seed) for seed in range(SAMPLES)]
        name = f"{n:,} x {p}" + (", lognormal" if skewed else "")
        for table, rates in zip((found, doubted), np.mean(alarms, axis=0).T, strict=True):
            table[name] = {fit: f"{rate:.1%}" for fit, rate in zip(FITS, rates, strict=True)}
    show(found, f"A finding, in {SAMPLES} series each")
    show(doubted, "A warning about the fit")


def driven(matrix, n, memory, rng):
    """Two series, and an input of this lag-1 correlation that moves them by 2 and -1 shocks."""
    dose = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(n + 50))
    values = rng.standard_normal((n + 50, 2)) + np.outer(dose, [2, -1])
    for k in range(1, n + 50):
        values[k] += matrix @ values[k - 1]
    return pd.DataFrame(values[50:], columns=["a", "b"]).assign(dose=dose[50:])


def inputs():
    """With exog_lags=0: findings where only the input acts."""
    rows = {}
    for n, memory in [(50, 0.0), (200, 0.9)]:
        outcomes = []
        for seed in range(SAMPLES):
            data = driven(np.zeros((2, 2)), n, memory, np.random.default_rng([n, seed]))
            idle = ek.TransitionModel(data, exog="dose").fit(estimator="ols", exog_lags=0)
            outcomes.append(
                {
                    "A finding in noise": idle.roots.pvalue.min() <= 0.05,
                    "A warning about its fit": any(
                        "autocorrelated" in note or "far better" in note for note in idle.notes
                    ),
                }
            )
        rates = pd.DataFrame(outcomes).mean()
        rows[f"n = {n}, input's autocorrelation {memory:g}"] = dict(rates.map("{:.1%}".format))
    show(rows, "Two series with one input")


if __name__ == "__main__":
    main(speed, noise, inputs)
