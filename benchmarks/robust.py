"""dwls, robust ml and fiml: agreement with lavaan, speed beside it, and the largest size.

python benchmarks/robust.py [agreement] [speed] [largest]
"""

import timeit

import numpy as np
import pandas as pd
from harness import duration, factor_data, main, peak_megabytes, r, ratio, seconds, show
from real_sets import real_sets

import eigenkeep as ek
from eigenkeep.numerics.linalg import nearest_rotation

# Our options, those of our fit, and lavaan's.
ESTIMATORS = {
    "dwls": ({"method": "dwls"}, {}, "ordered=TRUE, estimator='WLSMV'"),
    "ulsmv": (
        {"method": "minres", "corr_method": "polychoric"},
        {"cov_type": "robust"},
        "ordered=TRUE, estimator='ULSMV'",
    ),
    "robust ml": ({}, {"cov_type": "robust"}, "estimator='MLMV'"),
    "fiml": ({"missing": "fiml"}, {}, "missing='ml'"),
}
SETS = {"rse10": 2, "hads14": 2, "icar16": 2, "wmt2": 1, "bfi25": 5, "gcbs15": 3}


def _with_holes(data):
    return data.mask(np.random.default_rng(0).random(data.shape) < 0.05)


def _lavaan(m, options, more):
    return f"lavaan::efa(as.data.frame(d), nfactors={m}, output='lavaan', {options}, {more})"


def agreement():
    """The largest gap over the sets. Loadings are compared after turning lavaan's towards ours."""
    gaps, sets = [], real_sets()
    for name, m in SETS.items():
        whole = sets[name].rows().dropna()
        whole.columns = [f"v{j}" for j in range(whole.shape[1])]
        for estimator, (options, fitting, theirs) in ESTIMATORS.items():
            data = _with_holes(whole) if estimator == "fiml" else whole
            ours = ek.FactorModel(data, n_factors=m, **options).fit(None, **fitting)
            kind = "" if estimator == "fiml" else ".scaled"
            figures = ", ".join(f"'{own}{kind}'" for own in ("chisq", "cfi", "rmsea"))
            fit = _lavaan(m, theirs, "rotation='varimax', rotation.args=list(rstarts=0)")
            found = r(
                f"f <- {fit}; list(unclass(lavaan::lavInspect(f, 'std')$lambda), "
                f"as.numeric(lavaan::fitMeasures(f, c({figures}))))",
                data,
            )
            if found is None:
                continue
            loadings, (chi2, cfi, rmsea) = np.array(found[0]), found[1]
            turned = loadings @ nearest_rotation(loadings.T @ ours.loadings.to_numpy())
            gap = np.abs(turned - ours.loadings.to_numpy()).max()
            gaps.append(
                (estimator, name, gap, ours.chi2 / chi2 - 1, ours.cfi - cfi, ours.rmsea - rmsea)
            )
    table = pd.DataFrame(
        gaps, columns=["by", "set", "Loadings", "Chi-square, share", "CFI", "RMSEA"]
    )
    rows = {
        by: {"Sets": len(own)} | own.iloc[:, 2:].abs().max().map("{:.1e}".format).to_dict()
        for by, own in table.groupby("by", sort=False)
    }
    show(rows, "Estimator")


def _answers(n, p, k):
    answers = np.digitize(factor_data(n, p, k), [-1.0, -0.3, 0.3, 0.9, 1.5]) + 1.0
    return pd.DataFrame(answers).add_prefix("v")


def _whole_job(data, estimator, m):
    options, fitting, _ = ESTIMATORS[estimator]
    return lambda: ek.FactorModel(data, n_factors=m, **options).fit("geomin", **fitting).bse


def speed():
    """Five geomin factors with their test and standard errors, of 2,400 x 25 six-point items."""
    rows, whole = {}, _answers(2400, 25, 5)
    for estimator in ESTIMATORS:
        data = _with_holes(whole) if estimator == "fiml" else whole
        ours = seconds(_whole_job(data, estimator, 5))
        fit = _lavaan(5, ESTIMATORS[estimator][2], "rotation='geomin'")
        theirs = r(f"loadNamespace('lavaan'); best({fit}, 1)", data)
        rows[estimator] = {
            "eigenkeep": duration(ours),
            "lavaan": duration(theirs),
            "Ratio": ratio(theirs, ours),
        }
    show(rows, "2,400 x 25")


def largest():
    rows, whole = {}, _answers(5000, 100, 5)
    for estimator in ("dwls", "robust ml", "fiml"):
        job = _whole_job(_with_holes(whole) if estimator == "fiml" else whole, estimator, 5)
        time = timeit.timeit(job, number=1)
        rows[estimator] = {"Time": duration(time), "Peak memory": f"{peak_megabytes(job):,.0f} MB"}
    show(rows, "5,000 x 100")


if __name__ == "__main__":
    main(agreement, speed, largest)
