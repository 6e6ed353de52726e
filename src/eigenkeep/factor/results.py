"""The results of one factor model: a ``Solution``, labelled."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from eigenkeep.base.model import SampleModel, with_sample
from eigenkeep.base.results import BaseResults
from eigenkeep.choices import Normalization, RotationName, ScoreMethod
from eigenkeep.errors import InputError, Note, UnavailableFigure, announce, counted
from eigenkeep.factor.estimation import naming
from eigenkeep.factor.estimation.fitting import refitted_without
from eigenkeep.factor.estimation.notes import solution_notes
from eigenkeep.factor.estimation.rotation_options import checked_rotation
from eigenkeep.factor.estimation.second_order import SecondOrder, second_order
from eigenkeep.factor.estimation.solution import Solution
from eigenkeep.factor.inference import intervals
from eigenkeep.factor.inference.congruence import congruence
from eigenkeep.factor.inference.goodness_of_fit import adequacy, model_fit
from eigenkeep.factor.inference.standard_errors import (
    RESAMPLES,
    Bootstrap,
    StandardErrors,
    has_analytic_errors,
    standard_errors,
)
from eigenkeep.factor.output import plots
from eigenkeep.factor.output.diagram import plot_diagram
from eigenkeep.factor.output.methods_text import factor_text
from eigenkeep.factor.output.summary import (
    JOURNAL,
    TableStyle,
    error_blocks,
    factor_summary,
    reliability_table,
    second_order_tables,
)
from eigenkeep.factor.scales.items import item_table
from eigenkeep.factor.scales.reliability import reliability, reliability_intervals
from eigenkeep.factor.scales.score_weights import determinacy, score_weights
from eigenkeep.factor.scales.scores import case_scores
from eigenkeep.factor.schmid_leiman import SchmidLeimanResults
from eigenkeep.inputs import arguments
from eigenkeep.numerics.factor.derived import anti_image
from eigenkeep.numerics.factor.fit_statistics import srmr
from eigenkeep.numerics.linalg import cov_to_corr
from eigenkeep.report.figures import Axes, Figure
from eigenkeep.report.summary import Report
from eigenkeep.report.table import Table

TEST_FIGURES = "chi2 df_resid pvalue rmsea rmsea_interval cfi tli"
_LIKELIHOOD_FIGURES = "llf aic caic bic discrepancy k_params"
_MOST_IN_A_DIAGRAM = 60  # items, on one page


class FactorResults(BaseResults):
    """What :meth:`FactorModel.fit` returns. Factors are numbered from 1, until they are named.

    Attributes
    ----------
    loadings, unrotated_loadings : DataFrame
        Variables by factors; after an oblique rotation, the pattern. Each column has a positive
        sum, and rotated factors are ordered by variance.
    rotation_matrix, factor_corr : DataFrame
        ``loadings`` is ``unrotated_loadings @ rotation_matrix``; and the factors' correlations.
    uniqueness, communality : Series
        By variable; they sum to 1.
    eigenvalues : Series
        Of the matrix that the method decomposes; for ml, the unrotated factors' variances.
    variance : Series
        What each factor explains. Correlated factors overlap, so theirs do not add up: see
        ``variance_table``.
    heywood : list
        The variables that have no unique variance.
    converged, n_iter : bool, int
        Of the extraction.
    n_factors, method, rotation, normalize, cov_type, nobs, seed
        How the fit was made.
    retention : FactorRetentionResults or None
        The recommendation behind ``n_factors="auto"``.
    discrepancy, llf, aic, caic, bic, k_params : float
        For ml only, on FACAIC's scale. Its CAIC is Schwarz's BIC, so the two are equal.
    chi2, df_resid, pvalue, rmsea, tli, cfi : float
        The test of fit and the indices built on it. For ml it has Bartlett's correction, unless
        ``missing="fiml"``. In a robust fit, which dwls always is, it is scaled and shifted.
    rmsea_interval : tuple of float
        The 90% interval.
    chi2_unscaled : float
        Of a robust fit: the statistic before it was scaled.

    Examples
    --------
    >>> import eigenkeep as ek
    >>> results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, n_factors=2).fit()
    >>> round(results.aic, 1), results.df_resid
    (4930.7, 13)
    """

    def __init__(
        self,
        model: SampleModel | None,
        solution: Solution,
        bootstrap: Bootstrap | None = None,
        strict: bool = False,
        retention: Any = None,
    ) -> None:
        """A ``bootstrap`` is run at once. Its failure is an error if ``strict``, or else a note."""
        self._solution, self._bootstrap, self.retention = solution, bootstrap, retention
        self.cov_type = "robust" if solution.robust else "nonrobust"
        factors, rotation, names = solution.factors, solution.rotation, solution.sample.names
        self.method, self.n_factors = factors.method, factors.n_factors
        self.rotation, self.normalize = rotation.method.name, rotation.method.normalize
        self.nobs, self.seed = solution.sample.nobs, solution.seed
        self.converged, self.n_iter = factors.converged, factors.n_iter
        self.heywood, self.eigenvalues = list(factors.heywood), solution.eigenvalues
        self.unrotated_loadings = pd.DataFrame(factors.loadings, names, solution.numbers, copy=True)
        self.loadings = solution.by_variable(solution.pattern)
        self.rotation_matrix = pd.DataFrame(
            rotation.transform, solution.numbers, solution.columns, copy=True
        )
        self.factor_corr = solution.by_factor(rotation.factor_corr)
        self.variance = pd.Series(rotation.variance, solution.columns, name="variance", copy=True)
        self.uniqueness = pd.Series(factors.uniqueness, names, name="uniqueness", copy=True)
        self.communality = pd.Series(1 - factors.uniqueness, names, name="communality")
        if fit := model_fit(solution):
            self.discrepancy, self.llf, self.k_params = fit.discrepancy, fit.llf, fit.k_params
            self.aic, self.caic, self.bic = fit.aic, fit.caic, fit.caic
        if test := solution.robust.test if solution.robust else fit:
            self.chi2, self.df_resid, self.pvalue = test.chi2, test.df, test.pvalue
            self.rmsea, self.rmsea_interval = test.rmsea, test.rmsea_interval
            self.tli, self.cfi = test.tli, test.cfi
        if solution.robust:
            self.chi2_unscaled = solution.robust.test.unscaled
        self._solution_notes = tuple(solution_notes(solution))
        notes = list(self._solution_notes)
        if bootstrap is not None:
            try:
                notes += self._errors.notes
            except InputError as refusal:
                if strict:
                    raise
                notes.append(Note(str(refusal)))
        super().__init__(model, self.loadings, notes)

    if not TYPE_CHECKING:  # which would then accept any name

        def __getattr__(self, name: str) -> Any:
            if name == "chi2_unscaled":
                raise UnavailableFigure(
                    "Only a robust fit has chi2_unscaled: fit(cov_type='robust')."
                )
            if name in f"{TEST_FIGURES} {_LIKELIHOOD_FIGURES}".split():
                can_test = self.method == "minres" and name in TEST_FIGURES.split()
                other = " or with cov_type='robust'" if can_test else ""
                raise UnavailableFigure(
                    f"method='{self.method}' has no {name}, which rests on a likelihood. Fit with "
                    f"method='ml'{other} to get it; srmr serves every method."
                )
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")

    @property
    def structure(self) -> pd.DataFrame:
        """The correlations of the variables with the factors."""
        return self._solution.by_variable(self._solution.structure)

    @property
    def complexity(self) -> pd.Series:
        """Hofmann's index: about how many factors each variable loads on."""
        squares = self._solution.by_variable(self._solution.pattern**2)
        return (squares.sum(axis=1) ** 2 / (squares**2).sum(axis=1)).rename("complexity")

    @property
    def variance_table(self) -> pd.DataFrame:
        """Each factor's ``variance``, its ``share`` of the total, and the ``cumulative`` share.

        These add up to the communalities, also for correlated factors.
        """
        return self._solution.variance_table

    @property
    def fitted_corr(self) -> pd.DataFrame:
        """The correlations that the model implies."""
        return self._solution.sample.square(self._solution.factors.fitted_corr)

    @property
    def resid_corr(self) -> pd.DataFrame:
        """The observed less the fitted correlations."""
        return self._solution.sample.square(self._solution.residuals)

    @property
    def normalized_resid(self) -> pd.DataFrame:
        """Each residual over the root of its two uniquenesses; NaN where one of them is zero."""
        return self._solution.sample.square(self._solution.normalized_residuals)

    @property
    def srmr(self) -> float:
        """The standardised root mean square residual, as lavaan defines it."""
        return srmr(self._solution.residuals)

    @property
    def kmo(self) -> float:
        """The Kaiser-Meyer-Olkin measure of sampling adequacy; NaN for a singular matrix."""
        return adequacy(self._solution.sample).kmo

    @property
    def kmo_items(self) -> pd.Series:
        """The same for each variable."""
        return adequacy(self._solution.sample).kmo_items

    @property
    def bartlett(self) -> pd.Series:
        """``chi2``, ``df`` and ``pvalue`` of the test of sphericity; NaN where it is not valid."""
        return adequacy(self._solution.sample).bartlett

    @property
    def anti_image_cov(self) -> pd.DataFrame:
        """The covariances of what the others do not predict of each standardised variable."""
        sample = self._solution.sample
        sample.matrix.require_inverse("The anti-image")
        return sample.square(anti_image(sample.corr))

    @property
    def anti_image_corr(self) -> pd.DataFrame:
        """Their correlations: off the diagonal, minus the partial correlations."""
        return self._solution.sample.square(cov_to_corr(self.anti_image_cov.to_numpy()))

    @property
    def smc(self) -> pd.Series:
        """Each variable's squared multiple correlation with the others."""
        return pd.Series(1 - np.diag(self.anti_image_cov), self._solution.sample.names, name="smc")

    def rotate(
        self,
        rotation: RotationName | None = "varimax",
        normalize: Normalization = True,
        *,
        power: float = 3,
        gamma: float = 0,
        epsilon: float = 0.01,
        target: Any = None,
        oblique: bool | None = None,
        first: int | None = None,
    ) -> FactorResults:
        """Rotate the same solution another way, always from the unrotated loadings.

        Parameters
        ----------
        rotation, normalize, power, gamma, epsilon, target, oblique
            As in :meth:`FactorModel.fit`.
        first : int, optional
            Rotate only this many factors, and leave the others as they are.

        Returns
        -------
        FactorResults
            New results, bootstrapped in the same way if these were. Names and signs go to the
            factors that resemble those that had them.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, n_factors=2).fit()
        >>> results.rotate("oblimin").rotation, results.rotation
        ('oblimin', 'varimax')
        """
        solution, settings = self._solution, {"power": power, "gamma": gamma, "epsilon": epsilon}
        names = solution.sample.names
        method = checked_rotation(names, rotation, normalize, target, oblique, first, **settings)
        return self._derived(naming.rerotated(solution, method))

    def rename(self, names: Sequence[str] | Mapping[Any, str]) -> FactorResults:
        """Name the factors, in every table, plot, score and report.

        Parameters
        ----------
        names : list of str, or mapping
            A name for each factor in turn, or for some by their numbers or present names.

        Returns
        -------
        FactorResults
            New results.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> results.rename({1: "verbal"}).loadings.columns.tolist()
        ['verbal', 2, 3]
        """
        return self._derived(naming.renamed(self._solution, names), is_news=False)

    def reflect(self, factors: int | str | Sequence[int | str]) -> FactorResults:
        """Turn factors round, so that their loadings, correlations and scores change sign.

        Parameters
        ----------
        factors : int, str or list
            By number or by name.

        Returns
        -------
        FactorResults
            New results.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> print(results.reflect(1).loadings.round(2).loc["x5", 1])
        -0.89
        """
        return self._derived(naming.reflected(self._solution, factors))

    def drop(self, variables: Any) -> FactorResults:
        """Fit the same model again without some variables.

        Rows that lacked only those variables come back. A recommended number of factors stays,
        and names and signs go to the factors that resemble those that had them.

        Parameters
        ----------
        variables : str or list
            Their names.

        Returns
        -------
        FactorResults
            New results, whose summary and report list all that has been dropped.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> results.drop(["x2"]).loadings.shape
        (8, 3)
        """
        return self._derived(refitted_without(self._solution, variables))

    def _derived(self, solution: Solution, is_news: bool = True) -> FactorResults:
        """New results that keep all the rest, with a warning of whatever is newly doubtful."""
        model = self.model
        if model is not None and solution.sample is not self._solution.sample:
            model = with_sample(model, solution.sample)
        results = FactorResults(model, solution, self._bootstrap, retention=self.retention)
        if is_news:
            announce(note for note in results._solution_notes if note not in self._notes)
        return results

    def item_table(
        self, *, weak: float = 0.4, cross: float = 0.3, redundant: float = 0.85
    ) -> pd.DataFrame:
        """List each variable's main loading, and flag those that deserve a second look.

        Parameters
        ----------
        weak : float
            A variable is weak if no loading reaches this in size.
        cross : float
            It is cross-loading if its next loading reaches this.
        redundant : float
            It is redundant if it correlates this much with another. Both are flagged.

        Returns
        -------
        DataFrame
            A row a variable: its main ``factor``, its ``loading`` there, its ``next_loading``, its
            ``communality``, and a ``flag`` that is empty if it is sound. It is flagged as reversed
            if it runs against its factor, which is no fault.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> results.item_table(cross=0.35).query("flag != ''").flag.to_dict()
        {'x9': 'cross-loading'}
        """
        return item_table(self._solution, weak, cross, redundant)

    def schmid_leiman(self) -> SchmidLeimanResults:
        """Split the factors into a general one and what is left of each.

        One factor is fitted to the factors' correlations. Uncorrelated factors are first rotated
        by oblimin without normalisation, as in psych's ``omega``.

        Returns
        -------
        SchmidLeimanResults
            With ``loadings``, ``omega_hierarchical``, ``omega_total`` and ``ecv``.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> round(results.schmid_leiman().omega_total, 2)
        0.85
        """
        hierarchy = second_order(self._solution)
        announce(hierarchy.notes)
        return SchmidLeimanResults(self.model, hierarchy)

    def congruence(self, other: Any) -> pd.DataFrame:
        """Tucker's congruence of these factors with those of another solution.

        Parameters
        ----------
        other : FactorResults, DataFrame or array_like
            Results or loadings for the same variables, which are matched by name.

        Returns
        -------
        DataFrame
            These factors by the other's, ordered so that the matched pairs lie on the diagonal.
            ``attrs["reflected"]`` lists those of the other's that were turned to agree.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> pupils = ek.datasets.load_holzinger()
        >>> first, second = (
        ...     ek.FactorModel(school.loc[:, "x1":"x9"], n_factors=3).fit()
        ...     for _, school in pupils.groupby("school", observed=True)
        ... )
        >>> first.congruence(second).to_numpy().diagonal().round(2).tolist()
        [0.98, 0.95, 0.97]
        """
        return congruence(
            self._solution, other.loadings if isinstance(other, FactorResults) else other
        )

    def scores(
        self,
        data: Any = None,
        method: ScoreMethod = "regression",
        *,
        min_items: int | None = None,
        answer_range: tuple[float, float] | None = None,
    ) -> pd.DataFrame:
        """Estimate each case's factor scores.

        Parameters
        ----------
        data : DataFrame, optional
            New cases. They go through the formula, and are standardised as the fitted ones were.
            A model made by ``from_corr`` knows no means, and standardises them by their own.
        method : {"regression", "bartlett", "anderson-rubin", "ten-berge", "mean", "sum"}
            Thomson's least-squares scores; Bartlett's unbiased ones; uncorrelated ones; those
            that correlate as the factors do; or the mean or sum of the answers to each factor's
            items, as ``reliability`` lists them, with the reversed ones turned.
        min_items : int, optional
            Score each row that has this many variables, from those that it has. By default 1 if
            the fit kept incomplete rows, and otherwise all of them. For a mean or sum it counts
            within each scale, and is half of its items by default. The sum of a row with holes is
            its mean times the number of items.
        answer_range : tuple, optional
            For a mean or sum, the lowest and highest possible answer, between which items are
            reversed. By default the lowest and highest that any item of the scale was given.

        Returns
        -------
        DataFrame
            On the index of the data, with NaN for rows that were dropped or have too few values.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> ek.FactorModel(tests, n_factors=3).fit().scores().shape
        (301, 3)
        """
        return case_scores(self._solution, data, method, min_items, answer_range)

    def predict(
        self, data: Any = None, method: ScoreMethod = "regression", **options: Any
    ) -> pd.DataFrame:
        """The scores, in columns that suit a formula: the factors' names, or factor1, factor2, ...

        Parameters
        ----------
        data, method, **options
            As in ``scores``.

        Returns
        -------
        DataFrame
            On the index of the data, ready to be joined to them.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> tests.join(results.rename({1: "verbal"}).predict()).columns[-3:].tolist()
        ['verbal', 'factor2', 'factor3']
        """
        arguments.refuse_unknown_keywords(options, ["min_items", "answer_range"], "predict")
        return self.scores(data, method, **options).set_axis(
            self._solution.labels("factor"), axis=1
        )

    def score_coef(self, method: ScoreMethod = "regression") -> pd.DataFrame:
        """The weights that turn a whole row of standardised variables into its scores.

        Parameters
        ----------
        method : {"regression", "bartlett", "anderson-rubin", "ten-berge"}
            As in ``scores``.

        Returns
        -------
        DataFrame
            Variables by factors.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, n_factors=2).fit()
        >>> results.score_coef().idxmax().tolist()
        ['arm_span', 'weight']
        """
        return self._solution.by_variable(score_weights(self._solution, method))

    @property
    def determinacy(self) -> pd.Series:
        """The correlation of each factor with the regression scores that these cases get.

        It allows for missing values and for coarse answers. It is NaN where a negative uniqueness
        would put it above 1.
        """
        return determinacy(self._solution)

    def reliability(self) -> pd.DataFrame:
        """The reliability of the scale made of the items that load most on each factor.

        Returns
        -------
        DataFrame
            A row for each factor: the lists of its ``items`` and of those ``reversed``; ``alpha``
            and ``omega_raw``, which describe the sum of the raw answers; and ``omega`` and
            ``alpha_standardized``, which describe the sum of the standardised items, or after
            polychoric correlations of their latent responses (ordinal alpha). Omega needs three
            items. A bifactor solution adds ``omega_hierarchical`` and ``omega_total``.
            ``attrs["sums"]`` says which sum each describes, and ``attrs["notes"]`` keeps any doubt.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> ek.FactorModel(tests, n_factors=3).fit().reliability().alpha.round(2).tolist()
        [0.88, 0.63, 0.69]
        """
        return _with_notes(*reliability(self._solution))

    def reliability_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Confidence intervals of each scale's alphas and omegas, which assume no normal items.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, with a row for each factor and coefficient.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> results.reliability_conf_int().loc[(1, "omega")].round(2).tolist()
        [0.86, 0.9]
        """
        return _with_notes(*reliability_intervals(self._solution, alpha))

    @cached_property
    def _errors(self) -> StandardErrors:
        errors = standard_errors(self._solution, self._bootstrap)
        announce(errors.notes)
        return errors

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors of ``loadings``, computed when first asked for.

        They are analytic for a robust fit, and for ml where normal theory holds. Otherwise they
        are from a ``bootstrap`` with the fit's seed, or 0. ``attrs`` says which, and keeps any
        ``notes``.
        """
        return intervals.loading_errors(self._solution, self._errors)

    @property
    def tvalues(self) -> pd.DataFrame:
        """Each loading over its standard error."""
        return intervals.loading_tests(self._solution, self._errors)[0]

    @property
    def pvalues(self) -> pd.DataFrame:
        """The two-sided p-value of each loading, with no allowance for how many there are."""
        return intervals.loading_tests(self._solution, self._errors)[1]

    @property
    def factor_corr_bse(self) -> pd.DataFrame:
        """The standard errors of ``factor_corr``; 0 where a correlation is fixed."""
        return intervals.correlation_errors(self._solution, self._errors)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Confidence intervals of the loadings.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, with a row for each variable and factor.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> intervals = ek.FactorModel(tests, n_factors=3).fit("oblimin").conf_int()
        >>> intervals.loc[("x5", 1)].round(2).tolist()
        [0.84, 0.94]
        """
        return intervals.loading_intervals(self._solution, self._errors, alpha)

    def factor_corr_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Confidence intervals of the factor correlations, by Fisher's z.

        Parameters
        ----------
        alpha : float
            0.05 gives 95% intervals.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, with a row for each pair of factors, the lower number first.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, n_factors=2).fit()
        >>> results.rotate("oblimin").factor_corr_conf_int().index.tolist()
        [(1, 2)]
        """
        return intervals.correlation_intervals(self._solution, self._errors, alpha)

    def bootstrap(
        self,
        iterations: int = RESAMPLES,
        rng: arguments.Seed = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> FactorResults:
        """The same solution, with standard errors and intervals from a bootstrap.

        Use it to choose the number of resamples, or for maximum likelihood with skewed data.

        Parameters
        ----------
        iterations : int
            The number of resamples. Each is fitted, rotated and aligned with this solution.
        rng : int or Generator, optional
            The source of randomness. ``bse.attrs["seed"]`` repeats the run.
        n_jobs : int, optional
            Workers, as in joblib. It changes no number.
        progress : bool, optional
            By default a progress bar shows once a run has taken two seconds.

        Returns
        -------
        FactorResults
            New results; these stay as they are.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> ek.FactorModel(tests, n_factors=3).fit().bootstrap(50, rng=1).bse.attrs
        {'method': 'bootstrap', 'iterations': 50, 'seed': 1}
        """
        iterations = arguments.whole_number(iterations, "iterations", 20)
        iterations = arguments.iteration_count(iterations, self._solution.pattern.size)
        seed, n_jobs = arguments.seed_from(rng), arguments.worker_count(n_jobs)
        settings = Bootstrap(iterations, seed, n_jobs, progress)
        return FactorResults(self.model, self._solution, settings, True, self.retention)

    def summary(
        self,
        sort: bool = False,
        blanks: float = 0,
        digits: int = 4,
        labels: Mapping[Any, str] | bool | None = None,
    ) -> Report:
        """Summarise the loadings, the variance explained and the fit.

        ``summary(sort=True, blanks=0.3, digits=2)`` is the table that journals print.

        Parameters
        ----------
        sort : bool
            Group the variables by their main factor, the largest loadings first.
        blanks : float
            Leave out loadings that are smaller than this in size.
        digits : int
            Decimals. Fit indices and shares of variance get at least three.
        labels : mapping or False, optional
            The variables' texts. By default those of the data's ``attrs["labels"]``, which
            ``read_data`` takes from the file. False shows the names alone.

        Returns
        -------
        Summary
            With ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, n_factors=2).fit()
        >>> latex = results.summary(sort=True, blanks=0.3, digits=2).as_latex()
        """
        return factor_summary(self._solution, TableStyle(sort, blanks, digits, labels), self._notes)

    def plot_loadings(self, ax: Axes | None = None) -> Figure:
        """Draw the loadings as a shaded table, with the variables grouped by their main factor.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Figure
            The figure drawn on.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, n_factors=2).fit()
        >>> figure = results.plot_loadings()
        """
        return plots.plot_loadings(self._solution, ax)

    def plot_diagram(self, ax: Axes | None = None, *, cutoff: float = 0.3) -> Figure:
        """Draw the factors, items and loadings as a path diagram.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        cutoff : float
            Smaller loadings are not drawn.

        Returns
        -------
        Figure
            The figure drawn on.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> results = ek.FactorModel(tests, n_factors=3).fit("oblimin")
        >>> figure = results.plot_diagram()
        """
        solution = self._solution
        loadings = solution.by_variable(solution.standardized_pattern)
        corr = solution.by_factor(solution.rotation.factor_corr)
        return plot_diagram(
            loadings, corr, ax, general=solution.is_bifactor, cutoff=cutoff, unit=solution.unit
        )

    def plot_scree(self, ax: Axes | None = None) -> Figure:
        """Draw the eigenvalues of the matrix that was analysed, marking as many as were kept.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Figure
            The figure drawn on.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, n_factors=2).fit()
        >>> figure = results.plot_scree()
        """
        return plots.plot_scree(self._solution, ax)

    def _headline(self) -> str:
        count = counted(self.n_factors, self._solution.unit)
        return f"{count} by {self.method}, {self._solution.rotation_name}, n = {self.nobs:,}"

    def _report_summary(self, **options: Any) -> Report:
        with_errors = self._bootstrap is not None or has_analytic_errors(self._solution)
        return full_summary(self, TableStyle(**JOURNAL | options), with_errors)

    def _methods_text(self) -> str:
        return factor_text(self._solution)

    def _report_plots(self) -> list[Callable[..., Figure]]:
        for_count = self.plot_scree if self.retention is None else self.retention.plot
        is_legible = self._solution.sample.k_vars <= _MOST_IN_A_DIAGRAM
        return [for_count, self.plot_diagram if is_legible else self.plot_loadings]


def _with_notes(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    announce(notes)
    if notes:
        table.attrs["notes"] = [note.text for note in notes]
    return table


def solution_of(results: FactorResults) -> Solution:
    """For the rest of the package: users are not offered the arrays."""
    return results._solution


def full_summary(
    results: FactorResults,
    style: TableStyle,
    with_errors: bool,
    hierarchy: SecondOrder | None = None,
) -> Report:
    """The summary, with the reliabilities and perhaps the standard errors and a general factor."""
    solution = results._solution
    notes = [note for note in results._notes if not (note.is_advice and note in solution.remarks)]
    more: list[Table | str] = []
    if solution.factors.n_factors:
        table, doubts = reliability(solution)
        announce(doubts)
        more, notes = [reliability_table(solution, table, style)], notes + doubts
        if with_errors:
            try:
                more += error_blocks(solution, results._errors, style)
                notes += results._errors.notes
            except InputError as refusal:
                more.append(str(refusal))
    if hierarchy:
        more += second_order_tables(hierarchy, style)
        notes += hierarchy.notes
    return factor_summary(solution, style, notes, more, solution.reasons)
