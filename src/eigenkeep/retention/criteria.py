"""The votes that share no work with others: step-down, Hull, comparison data and graph analysis."""

from importlib.util import find_spec

import numpy as np
import pandas as pd

from eigenkeep.errors import Note
from eigenkeep.factor.estimation.extraction import extract
from eigenkeep.factor.estimation.extraction_options import ExtractionOptions
from eigenkeep.inputs.sample.sample import Sample
from eigenkeep.numerics.correlation.spearman import midranks
from eigenkeep.numerics.factor.likelihood import degrees_of_freedom, most_factors
from eigenkeep.numerics.factor.rotation import PROMAX, primary_loadings, rotate
from eigenkeep.numerics.linalg import Array
from eigenkeep.numerics.retention.comparison_data import eigenvalue_errors, tabulated_margins
from eigenkeep.numerics.retention.graph import dimensions
from eigenkeep.numerics.retention.hull import common_part_accounted_for, hull_ratios
from eigenkeep.parallel.results import ParallelAnalysisResults
from eigenkeep.retention.vote import Unavailable, Vote, require

FIRST_LEVEL = 0.01
SALIENT, SUPPORTING, STRONG_PAIR = 0.3, 0.2, 0.6
_COMPARISON_LEVEL = 0.3


def step_down(sample: Sample, basis: ParallelAnalysisResults) -> Vote:
    """From parallel analysis, drop factors until every one is well marked."""
    factors = extract(sample, ExtractionOptions(basis.factor or "pcf", sample.k_vars)).loadings
    start = min(basis.n_factors, factors.shape[1]) if basis.pvalues.iloc[0] <= FIRST_LEVEL else 0
    major = {}
    for m in range(start, -1, -1):
        major[m] = _count_major(factors[:, :m]) if m else 0
        if major[m] == m:
            break
    return Vote(m, pd.Series(major).rename_axis("n_factors").to_frame("major"))


def _count_major(loadings: Array) -> int:
    main = primary_loadings(loadings @ rotate(loadings, PROMAX).transform)
    _, second, third = -np.sort(-np.pad(main, ((0, 1), (0, 0))), axis=0)[:3]
    return int((((second >= SALIENT) & (third >= SUPPORTING)) | (second >= STRONG_PAIR)).sum())


def hull(sample: Sample, basis: ParallelAnalysisResults) -> Vote:
    """The sharpest bend in the fit of the models up to one beyond parallel analysis."""
    require(sample, well_conditioned=True)
    p, most = sample.k_vars, basis.n_factors
    if most and most_factors(p) < 2:
        raise Unavailable("a bend needs at least 5 variables")
    counts = range(min(most + 1, most_factors(p)) + 1)
    df = np.array([degrees_of_freedom(p, m) for m in counts])
    fit = np.array([common_part_accounted_for(sample.corr, m) for m in counts])
    ratios = hull_ratios(-df, fit)
    table = pd.DataFrame({"caf": fit, "df": df, "st": np.where(ratios > 0, ratios, np.nan)})
    if most and table.st.isna().all() and fit.argmax() > most:
        raise Unavailable("the fit does not level off")
    # Where the hull is one straight line, the fit is best at its end.
    count = np.nanargmax(ratios) if table.st.notna().any() else min(int(fit.argmax()), most)
    return Vote(int(count), table.rename_axis("n_factors"))


def comparison_data(sample: Sample, seed: int) -> Vote:
    """Add factors while Mann and Whitney's test finds that the eigenvalues are matched better."""
    from scipy.stats import mannwhitneyu  # slow to import

    require(sample, inverse=True, normal_theory=True)
    margins, notes = None, []
    if (rows := sample.cases.rows) is None or sample.cases.imputations > 1:
        text = "The comparison data (cd) have normal margins, for want of one set of rows."
        notes.append(Note(text))
    else:
        columns, holes = rows.coded, np.isnan(rows.coded)
        if sample.cases.estimator.method == "spearman":
            columns = np.where(
                holes, np.nan, midranks(np.nan_to_num(columns, nan=len(holes.T)), None)
            )
        margins = tabulated_margins(columns, rows.counts)
    rng = np.random.default_rng(seed)
    errors = eigenvalue_errors(sample.corr, sample.likelihood.nobs, margins, rng)
    count, before = 1, next(errors)
    steps = {1: (before.mean(), np.nan)}
    for m, own in zip(range(2, most_factors(sample.k_vars) + 1), errors, strict=False):
        steps[m] = own.mean(), mannwhitneyu(own, before, alternative="less").pvalue
        if not steps[m][1] < _COMPARISON_LEVEL:
            break
        count, before = m, own
    table = pd.DataFrame.from_dict(steps, "index", columns=["rmsr", "pvalue"])
    return Vote(count, table.rename_axis("n_factors"), tuple(notes))


def graph_analysis(sample: Sample) -> Vote:
    require(sample, inverse=True)
    if find_spec("igraph") is None:
        raise Unavailable("it needs igraph (pip install 'eigenkeep[graph]')")
    labels = dimensions(sample.corr, sample.likelihood.nobs)
    return Vote(int(labels.max()), pd.DataFrame({"community": labels}, sample.names))
