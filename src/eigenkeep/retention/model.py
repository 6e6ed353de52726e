"""The model that runs every criterion."""

from collections.abc import Iterable
from contextlib import nullcontext

import joblib

from eigenkeep.base.model import SampleModel
from eigenkeep.choices import one_of
from eigenkeep.errors import announce
from eigenkeep.inputs import arguments
from eigenkeep.numerics.linalg import single_threaded_blas
from eigenkeep.numerics.simulation import Runner
from eigenkeep.report.progress import progress_bar
from eigenkeep.retention.panel import CRITERIA, DEFAULT_CRITERIA, Panel
from eigenkeep.retention.recommendation import recommend
from eigenkeep.retention.results import FactorRetentionResults


class FactorRetention(SampleModel):
    """How many factors? A probability for each count, its reasons, and fourteen criteria.

    Parameters
    ----------
    endog : DataFrame or array_like
        Cases by variables. A Dask DataFrame or an iterator of frames is read in one pass.
    exog : DataFrame, array_like or column names, optional
        Covariates to partial out.
    **data_options
        Such as ``missing``, ``weights`` and ``corr_method``; see :doc:`/reference/inputs`.

    Notes
    -----
    :doc:`/reference/retention` states the method and defines each criterion, and :doc:`/accuracy`
    gives how often each is right.

    Examples
    --------
    >>> import eigenkeep as ek
    >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
    >>> ek.FactorRetention(tests).fit(rng=1).n_factors
    3
    """

    def fit(
        self,
        criteria: Iterable[str] | str | None = None,
        rng: arguments.Seed = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> FactorRetentionResults:
        """Run the criteria and recommend a number of factors.

        Parameters
        ----------
        criteria : list of str, optional
            Which to report, of parallel, parallel_pf, map, map4, ekc, nest, aic, caic, smt, kaiser,
            stepdown, hull, cd and ega. By default all but the last two, which are slower; one that
            would take minutes then gives up, and above 20 variables the likelihood's search is
            brief. The recommendation does not depend on the choice, and ``[]`` gives it alone.
        rng, n_jobs, progress : optional
            As in :meth:`ParallelAnalysis.fit`.

        Returns
        -------
        FactorRetentionResults
            The recommendation, its support and the votes.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> model = ek.FactorRetention.from_corr(ek.datasets.load_physical(), nobs=305)
        >>> model.fit(["parallel", "aic"], rng=1).votes.tolist()
        [2, 4]
        """
        asked = DEFAULT_CRITERIA if criteria is None else criteria
        names = [asked] if isinstance(asked, str) else list(asked)
        for name in names:
            one_of(name, "A criterion", CRITERIA)
        seed, n_jobs = arguments.seed_from(rng), arguments.worker_count(n_jobs)
        sample = self._sample
        # The likelihood search has no n_jobs of its own, and follows joblib's setting.
        workers = nullcontext() if n_jobs is None else joblib.parallel_config(n_jobs=n_jobs)
        with workers, single_threaded_blas(), progress_bar(None, progress, "Working") as advance:
            panel = Panel(self, sample, Runner(seed, n_jobs, advance), patient=criteria is not None)
            advice = recommend(sample, panel.plain_nobs)
            answers = {name: panel.ask(name) for name in names}
        notes = [*advice.notes, *panel.notes]
        announce(notes)
        notes += panel.announced
        return FactorRetentionResults(self, sample, answers, advice, seed, panel.scree, notes)
