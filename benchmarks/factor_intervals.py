"""How often the factor model's 95% intervals cover the truth, and its tests reject a true model.

Three factors that correlate 0.3, four items each, n = 500. The rotation is oblimin unless a row
names another. intervals.py runs it.
"""

import sys

import numpy as np
import pandas as pd
from harness import ROOT, show

import eigenkeep as ek

sys.path.insert(0, str(ROOT / "tests"))
from scenarios import answers, cases, heavy_tailed, imputed, missing_at_random

N, SAMPLES, RESAMPLES = 500, 1000, 100
ROBUST, POLYCHORIC = {"cov_type": "robust"}, {"corr_method": "polychoric"}


def _plain(rng, n):
    return cases(rng, n)[0]


def _skewed(rng, n):
    return answers(_plain(rng, n))


def _with_holes(make, share):
    return lambda rng, n: make(rng, n).mask(rng.random((n, 12)) < share)


def _model(make, **options):
    return lambda rng, **more: ek.FactorModel(make(rng, N), n_factors=3, **options | more)


def _matrix(rng, **more):
    return ek.FactorModel.from_corr(_plain(rng, N).corr(), N, n_factors=3, **more)


def _weights(rng, **more):
    return _model(_plain)(rng, weights=rng.lognormal(0, 0.5, N), **more)


def _frequencies(rng, **more):
    table = _binary(rng, N).value_counts().reset_index(name="count")
    return ek.FactorModel(table, freq_weights="count", n_factors=3, **more)


def _groups(rng, **more):
    groups = np.arange(N) // 5
    return ek.FactorModel(cases(rng, N, groups)[0], groups=groups, n_factors=3, **more)


def _covariates(rng, **more):
    age = rng.standard_normal(N)
    return ek.FactorModel(_plain(rng, N).add(age, axis=0), age, n_factors=3, **more)


def _heavy(rng, n):
    return heavy_tailed(rng, n)[0]


def _at_random(rng, n):
    return missing_at_random(rng, _plain(rng, n))


def _mixed(rng, n):
    items = _plain(rng, n)
    return pd.concat([answers(items.iloc[:, ::2]), items.iloc[:, 1::2]], axis=1)[items.columns]


def _binary(rng, n):
    return _skewed(rng, n).clip(upper=2)


_fiml = _model(_at_random, missing="fiml")
_imputations = _model(lambda rng, n: imputed(rng, _at_random(rng, n), 10))
_spearman = _model(_plain, corr_method="spearman")
_pairwise = _model(_with_holes(_plain, 0.2), missing="pairwise")
# A model, the arguments of its fit, and the complete data and options that tell the truth.
ANALYTIC = {
    "Complete rows, ml": (_model(_plain), {}, _plain, {}),
    "A matrix, ml": (_matrix, {}, _plain, {}),
    "Covariates, ml": (_covariates, {}, _plain, {}),
    "Pairwise, 4% missing, ml": (
        _model(_with_holes(_plain, 0.04), missing="pairwise"),
        {},
        _plain,
        {},
    ),
    "Missing at random, fiml": (_fiml, {}, _plain, {}),
    "Missing at random, fiml, robust": (_fiml, ROBUST, _plain, {}),
    "Missing at random, 10 imputations, ml": (_imputations, {}, _plain, {}),
    "Missing at random, 10 imputations, robust": (_imputations, ROBUST, _plain, {}),
    "Heavy tails, robust ml": (_model(_heavy), ROBUST, _plain, {}),
    "Heavy tails, robust minres": (_model(_heavy, method="minres"), ROBUST, _plain, {}),
    "Pairwise, 20% missing, robust": (_pairwise, ROBUST, _plain, {}),
    "Weights, robust": (_weights, ROBUST, _plain, {}),
    "100 groups, robust": (_groups, ROBUST, _plain, {}),
    "Skewed items, dwls": (_model(_skewed, method="dwls"), {}, _skewed, POLYCHORIC),
    "Skewed items, robust minres": (
        _model(_skewed, method="minres", **POLYCHORIC),
        ROBUST,
        _skewed,
        POLYCHORIC,
    ),
    "Skewed items, 10% missing, dwls": (
        _model(_with_holes(_skewed, 0.1), method="dwls", missing="pairwise"),
        {},
        _skewed,
        POLYCHORIC,
    ),
    "Items and measures, dwls": (_model(_mixed, method="dwls"), {}, _mixed, POLYCHORIC),
    "Binary items with frequencies, dwls": (
        lambda rng: _frequencies(rng, method="dwls"),
        {},
        _binary,
        POLYCHORIC,
    ),
}
ANALYTIC |= {
    f"{name}, {rotation}": (ANALYTIC[name][0], {"rotation": rotation}, *ANALYTIC[name][2:])
    for name in ("Complete rows, ml", "Skewed items, dwls")
    for rotation in ("varimax", "promax", "geomin")
}
BOOTSTRAPPED = {
    "Complete rows": (_model(_plain), {}, _plain, {}),
    "A matrix": (_matrix, {}, _plain, {}),
    "Heavy tails": (_model(_heavy), {}, _plain, {}),
    "Covariates": (_covariates, {}, _plain, {}),
    "Pairwise, 20% missing": (_pairwise, {}, _plain, {}),
    "Missing at random, EM": (_fiml, {}, _plain, {}),
    "Missing at random, 10 imputations": (_imputations, {}, _plain, {}),
    "Weights": (_weights, {}, _plain, {}),
    "100 groups": (_groups, {}, _plain, {}),
    "Spearman": (_spearman, {}, _plain, {"corr_method": "spearman"}),
    "Skewed items, polychoric": (_model(_skewed, **POLYCHORIC), {}, _skewed, POLYCHORIC),
}


def _as_scales(results):
    """The factors named for their scales, so that they can be matched with the truth."""
    return results.rename(
        {results.loadings.loc[f"v{j}"].abs().idxmax(): f"s{j}" for j in (1, 5, 9)}
    )


def _covered(intervals, truth):
    intervals = intervals.dropna()
    true = np.array([truth[key] for key in intervals.index])
    return ((intervals.lower <= true) & (true <= intervals.upper)).mean()


def _row(make, fitting, population, options, samples, resamples=0):
    rng, fitting = np.random.default_rng(1), {"rotation": "oblimin"} | fitting
    true = _as_scales(
        ek.FactorModel(population(rng, 400_000), n_factors=3, **options).fit(fitting["rotation"])
    )
    loadings, corr = true.loadings.stack(), true.factor_corr.stack()
    reliability, records = true.reliability().stack(), []
    for k in range(samples):
        # Principal factors resample several times as fast as ml, and by the same code.
        model = make(rng, method="ipf") if resamples else make(rng)
        results = _as_scales(model.fit(**fitting))
        try:
            results = results.bootstrap(resamples, rng=k, n_jobs=1) if resamples else results
            record = {"Loadings": _covered(results.conf_int(), loadings)}
        except ek.InputError:  # a Heywood case has no interval
            continue
        if results.rotation != "varimax":
            record["Factor correlations"] = _covered(results.factor_corr_conf_int(), corr)
        if not resamples and 2 * k < samples:
            limits = results.reliability_conf_int()
            for name in ("alpha", "omega"):
                own = limits[limits.index.get_level_values(1).str.startswith(name)]
                record[name.capitalize()] = _covered(own, reliability)
        if not resamples and "are not valid here" not in str(results.notes):
            record["Rejected"] = results.pvalue < 0.05
        records.append(record)
    shares = pd.DataFrame(records).astype(float).mean()
    shown = {name: f"{share:.1%}" for name, share in shares.items()}
    return (
        {"Samples": len(records)}
        | shown
        | ({} if resamples else {"Rejected": shown.get("Rejected", "refused")})
    )


def analytic():
    show({name: _row(*own, SAMPLES) for name, own in ANALYTIC.items()}, "Data")


def bootstrap():
    rows = {name: _row(*own, SAMPLES, RESAMPLES) for name, own in BOOTSTRAPPED.items()}
    # The hardest case again, with the default number of resamples.
    rows["Heavy tails, 500 resamples"] = _row(*BOOTSTRAPPED["Heavy tails"], SAMPLES, 500)
    show(rows, "Data")
