"""How often 95% intervals hold the truth: those of a series' roots, then those of a factor model.

python benchmarks/intervals.py [original] [least_squares] [inputs] [analytic] [bootstrap]
"""

import warnings
from functools import partial

import joblib
import numpy as np
import pandas as pd
from factor_intervals import analytic, bootstrap
from harness import main, show
from scipy.signal import lfilter
from series import driven

import eigenkeep as ek

SAMPLES = 2000


def autoregression(matrix, n, rng):
    values = rng.standard_normal((n + 300, len(matrix)))
    for k in range(1, len(values)):
        values[k] += matrix @ values[k - 1]
    return values[300:]


def noisy_sines(rng):
    """The source's artificial example, which is no first-order scheme."""
    angles = np.radians(10 * np.arange(36)[:, None] - [0, 20, 50])
    return np.sin(angles) + 0.5 * rng.standard_normal((36, 3))


def drifting(rng):
    """Two series that grow together, as an economy's do: one random walk with a drift."""
    walk = np.cumsum(1 + rng.standard_normal(200))
    return np.c_[walk, walk + autoregression(np.array([[0.7]]), 200, rng)[:, 0]]


def covers(make, root, options, fit, seed):
    """Judged on the estimated root that lies nearest the true one."""
    warnings.simplefilter("ignore")
    results = ek.TransitionModel(make(np.random.default_rng(seed)), **options).fit(**fit)
    nearest = (results.eigenvalues - root).abs().idxmin()
    row = results.conf_int(rng=seed, progress=False).loc[nearest]
    period = 2 * np.pi / np.angle(root) if np.imag(root) else np.nan
    return (
        row.modulus_lower <= abs(root) <= row.modulus_upper,
        row.period_lower <= period <= row.period_upper if row.notna().all() else np.nan,
    )


def first_order_cases():
    hog = ek.TransitionModel(ek.datasets.load_hog()).fit()
    shocks = np.linalg.cholesky(hog.resid.cov())
    like_hog = np.linalg.solve(shocks, hog.transition.to_numpy() @ shocks)
    turn = 0.8 * np.exp(2j * np.pi / 12)
    cycle = np.array([[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0.2], [0, 0, 0.3]])
    cases = {
        f"Cycle of period 12, modulus 0.8, n = {n}": (
            lambda g, n=n: autoregression(cycle, n, g),
            turn,
            {},
        )
        for n in (40, 100, 400)
    }
    for name, k in (("cycle", 3), ("trend (0.978)", 1)):
        cases[f"The hog model's {name}, n = 82"] = (
            lambda g: autoregression(like_hog, 82, g) @ shocks.T,
            hog.eigenvalues[k],
            {},
        )
    cases["Noisy sines of period 36, n = 36"] = (
        noisy_sines,
        np.exp(2j * np.pi / 36),
        {"cyclic": True},
    )
    return cases


def tabulate(cases, fit, title):
    rows = {}
    for name, case in cases.items():
        calls = (joblib.delayed(covers)(*case, fit, seed) for seed in range(SAMPLES))
        found = pd.DataFrame(joblib.Parallel(-1)(calls), dtype=float)
        modulus, period = found.mean()
        cycle = np.imag(case[1]) != 0
        rows[name] = {
            "Modulus": f"{modulus:.1%}",
            "Found as a pair": f"{found[1].notna().mean():.1%}" if cycle else "",
            "Period, of those": f"{period:.1%}" if cycle else "",
        }
    show(rows, title)


def original():
    tabulate(first_order_cases(), {}, "The 1967 estimator")


def least_squares():
    cases = {name: case for name, case in first_order_cases().items() if not case[2]}
    tabulate(cases, {"estimator": "ols"}, "Least squares, order 1")
    turn = 0.9 * np.exp(2j * np.pi / 11)
    echo = [1, -2 * turn.real, abs(turn) ** 2]
    cases = {
        "One series, period 11, modulus 0.9, n = 100": (
            lambda g: lfilter([1], echo, g.standard_normal(400))[300:],
            turn,
            {},
        ),
        "Two series with one drifting unit root, n = 200": (drifting, 1.0, {}),
    }
    tabulate(cases, {"estimator": "ols", "order": 2}, "Least squares, order 2")


def inputs():
    turn = 0.8 * np.exp(2j * np.pi / 12)
    cycle = np.array([[turn.real, -turn.imag], [turn.imag, turn.real]])
    cases = {
        f"The cycle, n = {n}, input's autocorrelation {memory:g}": (
            partial(driven, cycle, n, memory),
            turn,
            {"exog": "dose"},
        )
        for n, memory in [(50, 0.0), (200, 0.9)]
    }
    tabulate(cases, {"estimator": "ols", "exog_lags": 0}, "Least squares, with an input")


if __name__ == "__main__":
    main(original, least_squares, inputs, analytic, bootstrap)
