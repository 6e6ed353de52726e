"""PROC FACTOR's tables, up to the rotation."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from eigenkeep.base.model import sample_of
from eigenkeep.factor.estimation.factors import Preliminary
from eigenkeep.factor.inference.goodness_of_fit import fit_statistics
from eigenkeep.factor.results import FactorResults, solution_of
from eigenkeep.numerics.factor.alpha_factoring import weighted_by_communality
from eigenkeep.numerics.factor.derived import off_diagonal_rms, weighted_eigenvalues
from eigenkeep.numerics.linalg import Array, cov_to_corr, falling_eigenvalues
from eigenkeep.porting.common.tables import fixed, sas_pvalue
from eigenkeep.porting.sas.procedures.factor_layout import Layout
from eigenkeep.porting.sas.steps.listing import Listing, trimmed
from eigenkeep.porting.sas.steps.samples import Sample
from eigenkeep.report.table import eigenvalue_shares

_METHODS = {
    "pcf": "Principal Components",
    "pf": "Principal Factors",
    "ipf": "Iterated Principal Factor Analysis",
    "minres": "Unweighted Least Squares",
    "ml": "Maximum Likelihood",
    "alpha": "Alpha Factor Analysis",
}


def input_tables(sample: Sample, listing: Listing, results: FactorResults) -> None:
    options, corr = listing.options, results.model.corr
    facts: dict[str, Any] = {
        "Input Data Type": "Correlations",
        "N Set/Assumed in Data Set": sample.nobs,
    }
    if not sample.is_matrix:
        facts = {"Input Data Type": "Raw Data", "Number of Records Read": len(sample.frame.value)}
        facts["Number of Records Used"] = sample.n_used
    facts["N for Significance Tests"] = sample.nobs
    listing.table("InputDataInfo", "", pd.Series(facts).to_frame("Value"), str, key="Description")
    if "simple" in options and not sample.is_matrix:
        frame = pd.DataFrame({"Mean": sample.moments.mean, "Std Dev": sample.moments.std})
        title = f"Means and Standard Deviations from {sample.nobs} Observations"
        listing.table("SimpleStatistics", title, frame, fixed(7))
    if "corr" in options:
        listing.matrix("Corr", "Partial Correlations" if sample.partial else "Correlations", corr)
    if "all" in options and sample_of(results.model).matrix.defect is None:
        inverse = pd.DataFrame(np.linalg.inv(corr), corr.index, corr.columns)
        listing.table("InvCorr", "Inverse Correlation Matrix", inverse, fixed(5))
    if "outstat" in options:
        listing.record_moments(sample, with_std=True)
        listing.record("CORR", corr)
    listing.session.show(f"Initial Factor Method: {_METHODS[results.method]}")
    if "msa" in options:
        sample_of(results.model).matrix.require_inverse("MSA")
        partials = -results.anti_image_corr + 2 * np.eye(len(corr))
        title = "Partial Correlations Controlling all other Variables"
        listing.matrix("ParCorrControlVar", title, partials, fuzziness=0.5)
        title = f"Kaiser's Measure of Sampling Adequacy: Overall MSA = {results.kmo:.8f}"
        listing.row("MSA", title, results.kmo_items)


def preliminary_of(results: FactorResults) -> Preliminary:
    preliminary = solution_of(results).factors.preliminary
    assert preliminary is not None  # PROC FACTOR always has a rule for the count
    return preliminary


def extraction_tables(
    sample: Sample, listing: Listing, results: FactorResults, retained: str
) -> None:
    preliminary, options = preliminary_of(results), listing.options
    priors = pd.Series(preliminary.priors, sample.names)
    kind = options.get("priors", "smc" if results.method in ("ml", "minres", "alpha") else "one")
    if kind == "one":
        listing.session.show("Prior Communality Estimates: ONE")
    else:
        title = f"Prior Communality Estimates{f': {kind.upper()}' if isinstance(kind, str) else ''}"
        listing.row("PriorCommunalEst", title, priors)
    matrix = "" if results.method == "pcf" else "Reduced "
    matrix += "Covariance" if sample.covariance else "Correlation"
    final, is_iterated = f"Eigenvalues of the {matrix} Matrix", results.method not in ("pcf", "pf")
    first = pd.Series(preliminary.eigenvalues, range(1, len(priors) + 1))
    _eigenvalues(listing, "Preliminary Eigenvalues" if is_iterated else final, first)
    listing.session.show(retained)
    listing.record("COMMUNAL", results.communality)
    listing.record("PRIORS", priors)
    values = first
    if results.n_factors and is_iterated:
        if (history := solution_of(results).factors.history) is not None:
            _history(listing, history, priors)
        ending = "Convergence criterion satisfied."
        listing.session.show(ending if results.converged else "WARNING: Too many iterations.")
        if results.method == "ml":
            values = _likelihood_tables(sample, listing, results)
        elif results.method == "alpha":
            values = _alpha_tables(listing, results)
        else:
            _eigenvalues(listing, final, values := results.eigenvalues)
    listing.record("EIGENVAL", values.replace(np.inf, np.nan))


def _eigenvalues(listing: Listing, title: str, values: pd.Series) -> None:
    totals = f"Total = {trimmed(values.sum())}  Average = {trimmed(values.mean())}"
    listing.eigenvalues(f"{title}: {totals}", values, values.sum())


def _history(listing: Listing, history: Array, priors: pd.Series) -> None:
    frame = pd.DataFrame(history, range(1, len(history) + 1), priors.index)
    change = np.abs(np.diff(history, axis=0, prepend=priors.to_numpy()[None])).max(axis=1)
    frame.insert(0, "Change", change, allow_duplicates=True)
    listing.table(
        "IterHistory", "Communalities", frame, fixed(5), {"Change": fixed(6)}, "Iteration"
    )


def _alpha_tables(listing: Listing, results: FactorResults) -> pd.Series:
    """Each factor's alpha and the weighted eigenvalues, which are returned."""
    weighted = weighted_by_communality(
        results.model.corr.to_numpy(), results.communality.to_numpy()
    )
    p = len(weighted)
    values = pd.Series(falling_eigenvalues(weighted), range(1, p + 1))
    alphas = p / (p - 1) * (1 - 1 / values.head(results.n_factors))
    prefix = listing.options.get("prefix", "Factor")
    listing.row("AlphaCoef", "Coefficient Alpha for Each Factor", alphas.add_prefix(prefix), 7)
    _eigenvalues(listing, "Eigenvalues of the Weighted Reduced Correlation Matrix", values)
    return values


def _likelihood_tables(sample: Sample, listing: Listing, results: FactorResults) -> pd.Series:
    """The tests and the weighted eigenvalues, which are returned."""
    m = results.n_factors
    fit = fit_statistics(sample_of(results.model), m, results.discrepancy)
    enough = f"H0: {m} Factor{' is' if m == 1 else 's are'} sufficient"
    tests = {"H0: No common factors": fit.independence, enough: fit}
    rows = {
        name: {"DF": t.df, "Chi-Square": t.chi2, "Pr > ChiSq": t.pvalue}
        for name, t in tests.items()
    }
    special = {
        "DF": fixed(0),
        "Pr > ChiSq": sas_pvalue,
    }
    title = f"Significance Tests Based on {sample.nobs} Observations"
    listing.table("SignifTests", title, pd.DataFrame(rows).T, fixed(4), special, "Test")
    scale = fit.on_scale_of("sas")
    measures = {
        "Chi-Square without Bartlett's Correction": -2 * scale["llf"],
        "Akaike's Information Criterion": scale["aic"],
        "Schwarz's Bayesian Criterion": scale["bic"],
        "Tucker and Lewis's Reliability Coefficient": fit.tli,
    }
    listing.table("FitMeasures", "", pd.Series(measures).to_frame("Value"), fixed(7), key="Measure")
    roots = weighted_eigenvalues(results.model.corr.to_numpy(), results.uniqueness.to_numpy())
    values = pd.Series(roots, range(1, len(roots) + 1))
    canonical = (1 - 1 / (1 + values.head(m))).add_prefix(listing.options.get("prefix", "Factor"))
    listing.row("CanCorr", "Squared Canonical Correlations", canonical, 7)
    finite = values[np.isfinite(values)]
    total = round(finite.sum(), 7) + 0.0
    frame = eigenvalue_shares(finite, total or np.nan).reindex(values.index)
    frame.loc[np.isinf(values), ["Eigenvalue", "Difference"]] = np.inf
    title = (
        f"Eigenvalues of the Weighted Reduced Correlation Matrix: Total = {trimmed(total)}  "
        f"Average = {trimmed(total / len(finite))}"
    )
    special = dict.fromkeys(["Proportion", "Cumulative"], fixed(4))
    listing.table("Eigenvalues", title, frame, fixed(7), special, "Number")
    return values


def solution_tables(layout: Layout, kind: str) -> None:
    """The unrotated factors. ``kind`` is their _TYPE_ in OUTSTAT=."""
    listing, results, pattern = layout.listing, layout.fit.value, layout.pattern
    if "eigenvectors" in listing.options:
        weights = layout.weights
        scaled = pattern if weights is None else pattern.mul(np.sqrt(weights), axis=0)
        if np.isfinite(scaled).all(axis=None):
            vectors = (scaled / np.linalg.norm(scaled, axis=0)).set_axis(
                results.loadings.columns, axis=1
            )
            listing.table("Eigenvectors", "Eigenvectors", vectors, fixed(5))
        else:
            listing.session.note("A Heywood case has no eigenvectors, so EV was passed over.")
    layout.loadings("FactorPattern", "Factor Pattern", pattern, kind)
    layout.variance(pattern)
    layout.communalities()
    if "residuals" not in listing.options:
        return
    residuals = results.resid_corr + np.diag(results.uniqueness)
    listing.record("RESIDUAL", residuals)
    title = "Residual Correlations With Uniqueness on the Diagonal"
    listing.matrix("ResCorrUniqueDiag", title, residuals, fuzziness=0.25)
    _root_mean_squares(listing, "RMSOffDiagResids", "Residuals", residuals)
    if (results.uniqueness > 1e-6).all():
        partials = pd.DataFrame(
            cov_to_corr(residuals.to_numpy()), residuals.index, residuals.columns
        )
        listing.matrix(
            "ParCorrControlFactor", "Partial Correlations Controlling Factors", partials, 0.5
        )
        _root_mean_squares(listing, "RMSOffDiagPartials", "Partials", partials)
    else:
        listing.session.note(
            "A uniqueness is 0, so there are no partial correlations given the factors."
        )


def _root_mean_squares(listing: Listing, ods: str, what: str, matrix: pd.DataFrame) -> None:
    overall, each = off_diagonal_rms(matrix.to_numpy())
    title = f"Root Mean Square Off-Diagonal {what}: Overall = {overall:.8f}"
    listing.row(ods, title, pd.Series(each, matrix.index))


def error_tables(layout: Layout) -> None:
    """Of the last solution."""
    listing, fit, alpha = layout.listing, layout.fit, layout.listing.options.get("alpha", 0.05)
    errors = layout.arranged(listing.session.bind("errors", fit.bse).value).abs()
    listing.table("", "Standard Errors of the Factor Pattern", errors.iloc[layout.rows], fixed(5))
    if not solution_of(fit.value).is_correlated:
        return
    limits = listing.session.bind("limits", fit.factor_corr_conf_int(alpha)).value
    order, names, rows = layout.order or tuple(fit.value.loadings.columns), errors.columns, {}
    for i, j in combinations(range(len(order)), 2):
        pair = tuple(sorted((abs(order[i]), abs(order[j]))))
        lower, upper = sorted(limits.loc[pair] * np.sign(order[i] * order[j]))
        figures = [layout.factor_corr.iloc[i, j], fit.value.factor_corr_bse.loc[pair], lower, upper]
        rows[f"{names[i]}, {names[j]}"] = figures
    frame = pd.DataFrame(rows, ["Estimate", "StdErr", "LowerCL", "UpperCL"]).T
    title = f"Inter-Factor Correlations With {100 - 100 * alpha:g}% confidence limits"
    listing.table("", title, frame, fixed(5))
