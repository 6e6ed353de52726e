"""What is measured on each of the successive solutions. The manual describes it in words."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from eigenkeep.numerics.factor.likelihood import degrees_of_freedom
from eigenkeep.numerics.linalg import (
    Array,
    cov_to_corr,
    falling_eigenvalues,
    single_threaded_blas,
    with_diagonal,
)
from eigenkeep.numerics.retention.criteria import average_partials
from eigenkeep.numerics.retention.horn import leading
from eigenkeep.numerics.retention.scales import Likeness, likeness, scale_measures
from eigenkeep.numerics.retention.successive import PromaxSolution, successive_solutions

SALIENT = 0.3
MOST_FACTORS = 100
_IDLE_SOLUTIONS = 4  # in a row that add no factor with two markers, after which none is tried

Measures = dict[str, float]


@dataclass(frozen=True)
class MeasuredSolutions:
    """The solutions from 0 factors up, and their measures. The last only judges the others."""

    solutions: list[PromaxSolution]
    measures: list[Measures]

    def table(self, names: list[str]) -> Array:
        """(solutions, names). A measure is 0 in a solution that has too few factors for it."""
        return np.array([[measures.get(name, 0.0) for name in names] for measures in self.measures])


@single_threaded_blas()
def measure_solutions(corr: Array, nobs: float) -> MeasuredSolutions:
    """Add factors until they are no longer marked by two variables."""
    solutions: list[PromaxSolution] = []
    rows: list[Measures] = []
    variances: list[float] = []
    most_marked = last_gain = 0
    alike = likeness(corr, nobs)
    for m, solution in enumerate(successive_solutions(corr, nobs)):
        row = _what_is_left(solution, nobs)
        if m:
            variances.append(_log((solution.axes[:, -1] ** 2).sum()))
            row |= _sizes(solution, variances) | _markers(solution) | _overlap(solution)
            row |= scale_measures(solution, solutions[-1], alike, nobs)
            row["wording"] = _wording(solutions[-1], solution) * (1 - np.exp(row["log_share"]))
        solutions.append(solution)
        rows.append(row)
        if row.get("marked", 0) > most_marked:
            most_marked, last_gain = int(row["marked"]), m
        if m > min(len(corr) // 2, MOST_FACTORS) or m >= last_gain + _IDLE_SOLUTIONS:
            break
    for name, values in _without_solutions(corr, nobs, alike, len(rows)).items():
        for row, value in zip(rows, values, strict=True):
            row[name] = value
    return MeasuredSolutions(solutions, rows)


def _without_solutions(corr: Array, nobs: float, alike: Likeness, size: int) -> dict[str, Array]:
    """What the eigenvalues, the classical rules and a clustering say of each count from 0."""
    p, counts, values = len(corr), np.arange(size), falling_eigenvalues(corr)
    # The roots of noise's eigenvalues spread about 1 nearly as a semicircle does.
    angles = np.linspace(0, np.pi, 100)
    places = np.interp(
        (np.arange(p) + 0.25) / p, (angles - np.sin(2 * angles) / 2) / np.pi, np.cos(angles)
    )
    chance = np.maximum(1 + np.sqrt(p / nobs) * places, 0.1) ** 2
    partials = np.log(average_partials(corr, size + 1)[:, 0] + 1e-6)
    logs = np.log(np.maximum(values, 0.01))
    return {
        "past_parallel": np.arcsinh(counts - leading(values > chance)),
        "past_map": np.arcsinh(counts - partials.argmin()),
        "log_nobs": np.full(size, np.log(nobs)),
        "log_variables": np.full(size, np.log(p)),
        "log_next_eigenvalue": logs.take(counts, mode="clip"),
        "next_over_chance": (logs - np.log(chance)).take(counts, mode="clip"),
        "average_partial": partials.take(counts, mode="clip") - partials.min(),
        "log_next_merge": np.log(alike.merges + 0.01).take(counts - 1, mode="clip"),
    }


def _log(value: float, floor: float = 0.02) -> float:
    return float(np.log(max(value, 0.0) + floor))


def _what_is_left(solution: PromaxSolution, nobs: float) -> Measures:
    partials, (p, m) = solution.partials, solution.axes.shape
    (second, first), vectors = eigh(partials, subset_by_index=(p - 2, p - 1), check_finite=False)
    # Johnstone's centre and scale for the largest eigenvalue of noise.
    df = max(nobs - 1 - m, 2)
    a, b = np.sqrt(max(p - m, 2) - 0.5), np.sqrt(df - 0.5)
    centre, scale = (a + b) ** 2 / df, (a + b) / df * (1 / a + 1 / b) ** (1 / 3)
    squares, free = np.vdot(partials, partials) / 2, max(degrees_of_freedom(p, m), 1)
    misfit = np.sqrt(max(2 * squares / (p * (p - 1)) - 1 / nobs, 0.0))
    return {
        "beyond_chance": np.arcsinh((1 + first - centre) / scale),
        "log_chi2_ratio": _log(nobs * squares / free, 0.3),
        "log_rmsea": _log(np.sqrt(max(squares / free - 1 / nobs, 0.0)), 0.01),
        "log_first_left": _log(first),
        "log_second_left": _log(second, 0.05),
        "log_breadth_left": -np.log((vectors[:, -1] ** 4).sum()),
        "log_misfit": _log(misfit, 0.01),
        "largest_partial": np.abs(partials).max(),
    }


def _sizes(solution: PromaxSolution, log_variances: list[float]) -> Measures:
    p, m = solution.axes.shape
    members = np.bincount(solution.primary_factor, minlength=m)
    squares = (solution.primary_loadings**2).sum(axis=0)
    communalities = np.bincount(solution.primary_factor, solution.communality, m) / np.maximum(
        members, 1
    )
    return {
        "log_count": np.log(m),
        "log_length": np.log(p / m),
        "log_variance": log_variances[-1],
        "log_share": log_variances[-1] - log_variances[0],
        "log_fall": log_variances[max(m - 2, 0)] - log_variances[-1],
        "communality": solution.communality.mean(),
        "least_communality": communalities.min(),
        "uneven_lengths": members.std() / members.mean(),
        "uneven_strengths": squares.std() / squares.mean(),
        "log_weakest": _log(squares.min(), 0.1),
        "weakest_over_median": squares.min() / max(np.median(squares), 1e-9),
        "simplicity": solution.simplicity,
    }


def _markers(solution: PromaxSolution) -> Measures:
    ranked = -np.sort(-np.pad(solution.primary_loadings, ((0, 2), (0, 0))), axis=0)
    twins = [abs(solution.corr[i, j]) for i, j in solution.pairs(SALIENT)]
    return {
        # In a battery of pairs, a pair is nothing odd.
        "lone_pair": max(twins, default=0.0)
        * (1 - (len(twins) - 1) / max(solution.n_factors - 1, 1)),
        "pair_excess": max(twins, default=0.0) - np.median(solution.communality),
        "second_marker": ranked[1].min(),
        "third_marker": ranked[2].min(),
        "fourth_marker": ranked[3].min(),
        "marked": (ranked[1] >= SALIENT).sum(),
        "log_thin_factors": np.log1p((ranked[2] < SALIENT).sum()),
        "homeless": np.mean(solution.primary_loadings.max(axis=1) < SALIENT),
    }


def _wording(before: PromaxSolution, solution: PromaxSolution) -> float:
    """How much of a tendency to agree with every item the new factor takes up."""
    if before.n_factors == 0:
        return 0.0
    taken = [(r.axes.sum(axis=0) ** 2 / (r.axes**2).sum(axis=0)).sum() for r in (before, solution)]
    reversed_share = np.mean(before.keys < 0)
    return (taken[1] - taken[0]) / len(solution.axes) * min(reversed_share / 0.25, 1.0)


def _overlap(solution: PromaxSolution) -> Measures:
    if solution.n_factors == 1:
        return {}
    pairs = np.triu_indices(solution.n_factors, 1)
    weights = solution.primary_loadings * np.sign(solution.pattern)
    cov = weights.T @ with_diagonal(solution.corr, solution.communality) @ weights
    scales = cov_to_corr(with_diagonal(cov, np.maximum(np.diag(cov), 1e-9)))
    overlaps = np.minimum(np.abs(scales[pairs]), 1.0)
    return {
        "largest_corr": np.abs(solution.factor_corr[pairs]).max(),
        "largest_overlap": overlaps.max(),
        "mean_overlap": overlaps.mean(),
    }
