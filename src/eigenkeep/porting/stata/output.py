"""A solution under Stata's headings, with Stata's digits."""

import re
from typing import Any

import numpy as np
import pandas as pd

from eigenkeep.base.model import sample_of
from eigenkeep.errors import counted
from eigenkeep.porting.common.tables import Format, dotted, fixed, table
from eigenkeep.porting.stata.estimate import Estimate
from eigenkeep.report.table import eigenvalue_shares

_METHODS = {
    "pf": "principal factors",
    "pcf": "principal-component factors",
    "ipf": "iterated principal factors",
    "ml": "maximum likelihood",
}


def general(digits: int) -> Format:
    """Stata's %g, which writes no zero before the point."""

    def write(value: Any) -> str:
        if pd.isna(value):
            return "."
        text = f"{0 if abs(value) < 1e-13 else value:.{digits}g}"
        return re.sub(r"^(-?)0\.", r"\1.", text if abs(value) < 10**digits else f"{value:.0f}")

    return write


def triangle(
    title: str, matrix: pd.DataFrame, cell: Format | None = None, corner: str = "Variable"
) -> str:
    cells = matrix.apply(lambda column: column.map(cell or dotted(4)))
    return table(title, cells.where(np.tri(len(matrix), dtype=bool), ""), corner, str)


def solution_blocks(estimate: Estimate, options: dict[str, Any]) -> list[str]:
    """All that factor, pca or rotate prints."""
    results, is_rotated = estimate.fit.value, estimate.rotated is not None
    blocks = [_header(estimate), _variances(estimate, "altdivisor" in options)]
    if not estimate.is_pca:
        blocks.append(_tests(estimate))
    if results.n_factors and not {"novectors", "noloading"} & set(options):
        if estimate.is_pca:
            title = "Rotated components" if is_rotated else "Principal components (eigenvectors)"
        else:
            start = "Rotated factor" if is_rotated else "Factor"
            title = f"{start} loadings (pattern matrix) and unique variances"
        blocks.append(loadings_table(title, estimate, options.get("blanks", 0)))
    if is_rotated and "norotation" not in options:
        title = f"{'Component' if estimate.is_pca else 'Factor'} rotation matrix"
        blocks.append(table(title, estimate.labelled(estimate.transform.value, True), "", fixed(4)))
    return blocks


def loadings_table(title: str, estimate: Estimate, blanks: float, order: Any = slice(None)) -> str:
    loadings = estimate.labelled(estimate.loadings.value)
    last = "Unexplained" if estimate.is_pca else "Uniqueness"
    frame = loadings.where(loadings.abs() >= blanks).assign(**{last: estimate.unexplained.value})
    text = table(title, frame.iloc[order], "Variable", fixed(4), {"Unexplained": general(4)})
    return f"{text}\n(blanks represent abs(loading)<{general(6)(blanks)})" if blanks else text


def _header(estimate: Estimate) -> str:
    results, rotated = estimate.fit.value, estimate.rotated
    rotation = "(unrotated = principal)" if estimate.is_pca else "(unrotated)"
    if rotated is not None:
        kaiser = "on" if rotated.fit.value.normalize else "off"
        rotation = (
            f"{rotated.kind} {rotated.title.replace('promax(3)', 'promax')} (Kaiser {kaiser})"
        )
    facts = {"Number of obs": f"{results.nobs:,}"}
    if estimate.is_pca:
        matrix = "covariance" if estimate.of_covariances else "correlation"
        left, trace = [f"Principal components/{matrix}", "", ""], results.eigenvalues.sum()
        facts |= {"Number of comp.": str(results.n_factors), "Trace": general(7)(trace)}
        facts["Rho"] = f"{results.variance.sum() / trace:.4f}"
    else:
        left = ["Factor analysis/correlation", f"    Method: {_METHODS[results.method]}"]
        facts["Retained factors"] = str(results.n_factors)
        facts["Number of params"] = str(estimate.k_params)
    left.append(f"    Rotation: {rotation}")
    if results.method == "ml":
        scale = estimate.likelihood(results.n_factors)
        left += ["", f"    Log likelihood = {general(7)(scale['llf'])}"]
        facts["Schwarz's BIC"] = general(6)(scale["bic"])
        facts["(Akaike's) AIC"] = general(6)(scale["aic"])
    pairs = zip(left, facts.items(), strict=True)
    lines = [f"{text:<48} {name:<16} = {value:>10}" for text, (name, value) in pairs]
    if results.heywood:
        lines.append("    Beware: solution is a Heywood case")
        lines.append("            (i.e., invalid or boundary values of uniqueness)")
    return "\n".join(lines)


def _variances(estimate: Estimate, altdivisor: bool) -> str:
    results, rotated = estimate.fit.value, estimate.rotated
    total = len(estimate.names) if altdivisor else results.eigenvalues.sum()
    if rotated is None:
        frame = eigenvalue_shares(results.eigenvalues, total)
    else:
        frame = eigenvalue_shares(estimate.variance.value, total, "Variance")
    title = ""
    if rotated is not None and rotated.kind == "oblique":
        title = f"Rotated {'components' if estimate.is_pca else 'factors'} are correlated"
        frame = frame[["Variance", "Proportion"]]
    corner, usual = ("Component", general(6)) if estimate.is_pca else ("Factor", dotted(5))
    special = dict.fromkeys(["Proportion", "Cumulative"], dotted(4))
    return table(title, frame.add_prefix(estimate.stem, axis=0), corner, usual, special)


def _tests(estimate: Estimate) -> str:
    def test(name: str, n_factors: int) -> str:
        scale = estimate.likelihood(n_factors)
        chi2, df = scale["chi2"], scale["df"]
        if df <= 0:
            return f"(the model with {name.strip()} is saturated)"
        tail = scale["pvalue"]
        return f"LR test: {name} vs. saturated:  chi2({df}) = {chi2:7.2f} Prob>chi2 = {tail:.4f}"

    results = estimate.fit.value
    matrix, m = sample_of(results.model).matrix, results.n_factors
    if matrix.defect is not None:
        return "LR test: independent vs. saturated:  chi2 = . (the matrix is singular)"
    lines = [test("independent", 0)]
    if results.method == "ml":
        lines.append(test(counted(m, "factor").rjust(11), m))
    return "\n".join(lines)
