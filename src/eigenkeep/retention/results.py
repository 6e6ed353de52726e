"""The results of the whole panel."""

from collections.abc import Sequence

import pandas as pd

from eigenkeep.base.facts import sample_facts
from eigenkeep.base.model import SampleModel
from eigenkeep.base.results import BaseResults
from eigenkeep.errors import Note, counted, listed, quoted
from eigenkeep.factor.inference.goodness_of_fit import adequacy
from eigenkeep.factor.output.methods_text import data_text
from eigenkeep.inputs.sample.sample import Sample
from eigenkeep.numerics.simulation import Runner
from eigenkeep.report.figures import Axes, Figure
from eigenkeep.report.progress import progress_bar
from eigenkeep.report.summary import Report
from eigenkeep.report.table import Table, number
from eigenkeep.retention import explanation
from eigenkeep.retention.comparison import compare_solutions
from eigenkeep.retention.hierarchy import plot_hierarchy
from eigenkeep.retention.names import LABELS, PHRASES, percent
from eigenkeep.retention.panel import ITERATIONS, Panel
from eigenkeep.retention.plots import plot_panel
from eigenkeep.retention.recommendation import Recommendation
from eigenkeep.retention.vote import Vote

_POOR_KMO = 0.5


class FactorRetentionResults(BaseResults):
    """What :meth:`FactorRetention.fit` returns.

    Attributes
    ----------
    n_factors : int
        The recommended number of major factors: the most probable count.
    support : Series
        The probability of each count from 0. It sums to 1.
    candidates : tuple of int
        Up to three counts that are worth inspecting, the best first.
    interval : tuple of int
        The least and the greatest of the candidates.
    votes : Series
        Each criterion's count; missing where it is unavailable.
    unavailable : dict
        For each criterion without a vote, the reason.
    details : dict of DataFrame
        The table behind each vote.
    kmo, kmo_items : float, Series
        The Kaiser-Meyer-Olkin measure, overall and by variable. NaN without an inverse.
    bartlett : Series
        ``chi2``, ``df`` and ``pvalue`` of the test of sphericity. NaN where it is not valid.
    nobs, seed
        How the run was made.

    Examples
    --------
    >>> import eigenkeep as ek
    >>> results = ek.FactorRetention.from_corr(ek.datasets.load_physical(), 305).fit(rng=1)
    >>> results.n_factors, round(results.kmo, 2)
    (2, 0.85)
    """

    def __init__(
        self,
        model: SampleModel,
        sample: Sample,
        answers: dict[str, Vote | str],
        advice: Recommendation,
        seed: int,
        scree: pd.DataFrame | None,
        notes: Sequence[Note],
    ) -> None:
        self._sample, self._advice, self._scree = sample, advice, scree
        self.nobs, self.seed = sample.nobs, seed
        self.n_factors, self.candidates = advice.n_factors, advice.candidates
        self.interval = min(advice.candidates), max(advice.candidates)
        self.support = pd.Series(advice.support, name="support", copy=True).rename_axis("n_factors")
        cast = {name: vote for name, vote in answers.items() if isinstance(vote, Vote)}
        self.unavailable = {name: why for name, why in answers.items() if isinstance(why, str)}
        self.details = {name: vote.table for name, vote in cast.items()}
        counts = [cast[name].n_factors if name in cast else None for name in answers]
        self.votes = pd.Series(counts, pd.Index(answers, name="criterion"), "Int64", "n_factors")

        suited = adequacy(sample)
        self.kmo, self.kmo_items, self.bartlett = suited.kmo, suited.kmo_items, suited.bartlett
        notes = [*notes, *(note for vote in cast.values() for note in vote.notes)]
        super().__init__(model, self.votes, [*sample.notes, *notes, *map(Note, self._remarks())])

    def _remarks(self) -> list[str]:
        remarks = []
        for reason in dict.fromkeys(self.unavailable.values()):
            names = [name for name, why in self.unavailable.items() if why == reason]
            remarks.append(f"Unavailable: {listed(names)}; {reason}.")
        if self.n_factors and (poor := self.kmo_items.index[self.kmo_items < _POOR_KMO]).size:
            remarks.append(
                f"The KMO is below {_POOR_KMO} for {quoted(poor)}: poorly suited to factoring."
            )
        return remarks + explanation.recoding_caution(self._advice)

    def compare(self) -> pd.DataFrame:
        """Set the candidates and their neighbours side by side.

        Each is fitted as by :class:`FactorModel` with promax: by maximum likelihood, or as
        principal-component factors where that cannot be done.

        Returns
        -------
        DataFrame
            By number of factors: ``support``; the ``method``; the share of ``variance`` explained;
            ``srmr``, and ``rmsea`` and ``cfi`` where they are valid; ``heywood``; the
            ``largest_corr`` between factors; and of the weakest factor, ``n_markers`` and
            ``weakest_markers``, the variables that load most on it and by 0.3 or more.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorRetention.from_corr(ek.datasets.load_physical(), 305).fit(rng=1)
        >>> results.compare().variance.round(2).loc[1:3].tolist()
        [0.51, 0.74, 0.77]
        """
        with progress_bar(None, None, "Fitting"):
            return compare_solutions(self._sample, self._advice)

    def summary(self) -> Report:
        """Explain the recommendation, then list every criterion's vote.

        Returns
        -------
        Summary
            With ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorRetention.from_corr(ek.datasets.load_physical(), 305).fit(rng=1)
        >>> "Recommended: 2 major factors" in results.summary().as_text()
        True
        """
        facts = [
            *sample_facts(self._sample),
            ("Iterations", f"{ITERATIONS:,}"),
            ("Seed", str(self.seed)),
            ("KMO", number(self.kmo, ".3f") or "unavailable"),
        ]
        if self.bartlett.isna().any():
            facts.append(("Bartlett's test", "unavailable"))
        else:
            chi2, df, pvalue = self.bartlett
            facts.append((f"Bartlett's chi2 ({df:.0f} df)", number(chi2, ".2f")))
            facts.append(("Bartlett's p-value", number(pvalue, ".4p")))
        rows = [
            (LABELS[str(name)], name, number(vote, "d") or "unavailable")
            for name, vote in self.votes.items()
        ]
        advice, votes = self._advice, self.votes.dropna()
        blocks: list[Table | str] = [
            *explanation.verdict(advice, votes),
            *explanation.structure(advice),
        ]
        blocks += [Table(rows, ["Criterion", "Name", "Factors"], aligns="llr")] if rows else []
        blocks += filter(None, [explanation.disagreement(advice, votes)])
        blocks.append(f"For a methods section: {explanation.methods_sentences(advice, votes)}")
        return Report("How Many Factors?", facts, blocks, self.notes)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the eigenvalues against chance, beside the support and every criterion's vote.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. Its space is split in three.

        Returns
        -------
        Figure
            The figure drawn on.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> results = ek.FactorRetention.from_corr(ek.datasets.load_physical(), 305).fit(rng=1)
        >>> figure = results.plot()
        """
        if (scree := self._scree) is None:
            panel = Panel(self.model, self._sample, Runner(self.seed), patient=True)
            scree = panel.parallel_analyses[-1].table
        return plot_panel(scree, self.votes, self.support, self.candidates, ax)

    def plot_hierarchy(self, ax: Axes | None = None) -> Figure:
        """Draw how the factors split as their number grows.

        Each box is a promax factor, named by its strongest markers. A line ties it to the factor of
        the solution before with which it correlates most, and a dotted one to any other above 0.6.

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
        >>> results = ek.FactorRetention.from_corr(ek.datasets.load_physical(), 305).fit(rng=1)
        >>> figure = results.plot_hierarchy()
        """
        return plot_hierarchy(self._advice, ax)

    def _headline(self) -> str:
        support = percent(self._advice.support[self.n_factors])
        return (
            f"{counted(self.n_factors, 'factor')} recommended, support {support}, n = {self.nobs:,}"
        )

    def _methods_text(self) -> str:
        return f"{data_text(self._sample)} {count_text(self)}"


def count_text(results: FactorRetentionResults) -> str:
    """How the number of factors was chosen, for a methods section."""
    return explanation.methods_sentences(results._advice, results.votes.dropna())


def count_reasons(results: FactorRetentionResults) -> list[str]:
    """Why that number, for a report whose own tables show the factors."""
    advice, votes = results._advice, results.votes.dropna()
    others = explanation.disagreement(advice, votes.rename(PHRASES))
    return list(filter(None, [*explanation.verdict(advice, votes), others]))
