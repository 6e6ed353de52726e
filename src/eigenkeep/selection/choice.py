"""The fitted models, and what each criterion makes of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan

import pandas as pd

from eigenkeep.choices import INFORMATION_CRITERIA, Criterion
from eigenkeep.errors import DataWarning, Note, listed
from eigenkeep.factor.estimation.notes import solution_notes
from eigenkeep.factor.estimation.robust import RobustEstimator, RobustFit
from eigenkeep.factor.estimation.solution import Solution, rotated
from eigenkeep.factor.inference.by_count import dwls_factors, robust_estimator
from eigenkeep.factor.inference.goodness_of_fit import fit_statistics
from eigenkeep.inputs.sample.sample import Sample
from eigenkeep.inputs.sample.validity import caveat_notes
from eigenkeep.numerics.factor.fit_statistics import FitStatistics, FitTest, srmr
from eigenkeep.numerics.factor.likelihood import most_factors
from eigenkeep.numerics.factor.rotation import RotationMethod
from eigenkeep.selection.search import FittedModel, criteria_table, lowest_row

_INDICES = ["chi2", "pvalue", "rmsea", "rmsea_lower", "rmsea_upper", "cfi", "tli"]


@dataclass(frozen=True)
class Choice:
    """``rows`` are the models with 0, 1, 2, ... factors.

    ``robust`` has their robust fits, if those were asked for or are the only valid ones; None where
    a fit failed. They are by the method ``tested``, which for ordinal items is not the rows' own.
    """

    sample: Sample
    rows: list[FittedModel]
    criterion: Criterion
    max_factors: int | None
    rotation: RotationMethod
    seed: int | None
    robust: tuple[RobustFit | None, ...] = ()
    tested: str = "ml"
    is_robust: bool = False

    @cached_property
    def criteria(self) -> pd.DataFrame:
        tests: list[FitTest | None] = [fit.test if fit else None for fit in self.robust]
        tests = tests or [row.fit for row in self.rows]
        table = criteria_table(self.rows)
        table[_INDICES] = pd.DataFrame(map(_indices, tests), columns=_INDICES)
        return table.assign(
            srmr=[srmr(self.sample.corr - row.factors.fitted_corr) for row in self.rows]
        )

    @property
    def saturated(self) -> FitStatistics:
        return fit_statistics(self.sample, None, 0.0)

    @property
    def unrestricted(self) -> pd.Series:
        figures = {
            name: getattr(self.saturated, name) for name in ("k_params", "llf", "aic", "caic")
        }
        return pd.Series(figures, name="unrestricted")

    @cached_property
    def interval(self) -> tuple[int, int]:
        return lowest_row(self.criteria, "caic"), lowest_row(self.criteria, "aic")

    @property
    def n_factors(self) -> int:
        return lowest_row(self.criteria, self.criterion)

    def solution(self, n_factors: int) -> Solution:
        factors = self.rows[n_factors].factors
        robust = self.robust[n_factors] if self.is_robust else None
        return Solution(
            self.sample, factors, rotated(factors, self.rotation), self.seed, robust=robust
        )

    @cached_property
    def best(self) -> Solution:
        return self.solution(self.n_factors)

    @property
    def notes(self) -> list[Note]:
        failures = [note for row in self.rows for note in row.factors.convergence_notes]
        likelihood, notes = self.sample.likelihood, solution_notes(self.best, is_chosen=False)
        if self.robust and likelihood.fault:
            text = (
                f"AIC and CAIC are not valid here, and are left out: {likelihood.fault}. So "
                "n_factors and best, which go by them, may have too many factors. Choose by the "
                "robust indices, or use FactorRetention."
            )
            notes = [note for note in notes if note not in likelihood.notes]
            notes += [Note(text, DataWarning), *caveat_notes(self.sample, "robust fit")]
        return list(dict.fromkeys([*notes, *failures, *self._remarks()]))

    def still_falls(self, criterion: str) -> bool:
        """Whether it is lowest in the last model fitted, with reason to expect lower beyond."""
        lowest, most = lowest_row(self.criteria, criterion), most_factors(self.sample.k_vars)
        if lowest < most:
            return lowest == self.criteria.index[-1]
        return getattr(self.saturated, criterion) < self.criteria[criterion][lowest] - 1e-6

    def _remarks(self) -> Iterator[Note]:
        last, most = len(self.rows) - 1, most_factors(self.sample.k_vars)
        if last < most and self.max_factors is None and last not in self.interval:
            yield Note(
                f"The search stopped at {last} of {most} identified models, as both criteria had "
                "turned upward. Give max_factors to go further."
            )
        if last < most and last in self.interval and not self.sample.likelihood.fault:
            end = f"{last} factors" if self.max_factors is None else f"max_factors={last}"
            text = f"A criterion is still falling at {end}; its minimum may lie beyond."
            yield Note(text, DataWarning if last == self.n_factors else None)
        if quick := [row.factors.n_factors for row in self.rows if not row.searched]:
            yield Note(
                f"The models with {listed(quick, 60)} factors are far from either minimum, and had "
                "two starts only, so they may fit a little better than shown. Give max_factors to "
                "search every model fully."
            )
        if last > most:
            yield Note("Models with negative df are not identified, and are never chosen.")
        for name in () if self.sample.likelihood.fault else INFORMATION_CRITERIA:
            if getattr(self.saturated, name) < self.criteria[name].iloc[: most + 1].min() - 1e-6:
                yield Note(
                    f"The unrestricted model has a lower {name.upper()} than any factor model "
                    "here; the star marks the best factor model."
                )


def with_robust_fits(choice: Choice, is_asked: bool) -> Choice:
    sample = choice.sample
    estimator = RobustEstimator(sample, "ml") if is_asked else robust_estimator(sample)
    if estimator is None:
        return choice
    fits = []
    for m, row in enumerate(choice.rows):
        is_identified = row.fit.df >= 0
        factors = row.factors
        if estimator.method == "dwls" and is_identified:
            factors = dwls_factors(sample, estimator, m)
        fits.append(estimator.fit(factors) if is_identified and factors.converged else None)
    return replace(choice, robust=tuple(fits), tested=estimator.method, is_robust=is_asked)


def _indices(test: FitTest | None) -> tuple[float, ...]:
    if test is None:
        return (nan,) * len(_INDICES)
    return test.chi2, test.pvalue, test.rmsea, *test.rmsea_interval, test.cfi, test.tli
