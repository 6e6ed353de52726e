"""The results of ``FactorResults.schmid_leiman``."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from eigenkeep.base.facts import sample_facts
from eigenkeep.base.model import SampleModel
from eigenkeep.base.results import BaseResults
from eigenkeep.errors import counted
from eigenkeep.factor.estimation.notes import solution_notes
from eigenkeep.factor.estimation.second_order import SecondOrder
from eigenkeep.factor.output.diagram import plot_diagram
from eigenkeep.factor.output.methods_text import factor_text, second_order_text
from eigenkeep.factor.output.summary import JOURNAL, TableStyle, second_order_tables
from eigenkeep.report.figures import Axes, Figure
from eigenkeep.report.summary import Report


class SchmidLeimanResults(BaseResults):
    """A general factor, and what is left of each factor beside it. All are uncorrelated.

    Attributes
    ----------
    loadings : DataFrame
        Variables by factors, with ``"general"`` first.
    second_order : Series
        Each factor's loading on the general one.
    communality, uniqueness : Series
        Those of the solution that was transformed.
    omega_hierarchical, omega_total : float
        The shares of the variance of the sum of all the standardised items that are due to the
        general factor, and to all the factors. Items that load negatively on it are reversed.
    ecv : float
        The explained common variance: the general factor's share of all that is common.

    Examples
    --------
    >>> import eigenkeep as ek
    >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
    >>> ek.FactorModel(tests, n_factors=3).fit().schmid_leiman().loadings.columns.tolist()
    ['general', 1, 2, 3]
    """

    def __init__(self, model: SampleModel | None, hierarchy: SecondOrder) -> None:
        self._hierarchy, solution = hierarchy, hierarchy.oblique
        names, uniqueness = solution.sample.names, solution.factors.uniqueness
        self.loadings, self.nobs = hierarchy.table, solution.sample.nobs
        self.second_order = pd.Series(
            hierarchy.general, solution.columns, name="general", copy=True
        )
        self.uniqueness = pd.Series(uniqueness, names, name="uniqueness", copy=True)
        self.communality = pd.Series(1 - uniqueness, names, name="communality")
        (self.omega_hierarchical, self.omega_total), self.ecv = hierarchy.omegas, hierarchy.ecv
        super().__init__(model, self.loadings, [*solution_notes(solution), *hierarchy.notes])

    def summary(
        self,
        sort: bool = False,
        blanks: float = 0,
        digits: int = 4,
        labels: Mapping[Any, str] | bool | None = None,
    ) -> Report:
        """Summarise the loadings and the omegas. The arguments are :meth:`FactorResults.summary`'s.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> summary = ek.FactorModel(tests, n_factors=3).fit().schmid_leiman().summary()
        """
        tables = second_order_tables(self._hierarchy, TableStyle(sort, blanks, digits, labels))
        facts = sample_facts(self._hierarchy.oblique.sample)
        return Report("Schmid-Leiman Solution", facts, tables, self.notes)

    def plot_diagram(self, ax: Axes | None = None, *, cutoff: float = 0.2) -> Figure:
        """Draw the path diagram, with the general factor on the items' other side.

        Examples
        --------
        >>> import eigenkeep as ek
        >>> tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
        >>> figure = ek.FactorModel(tests, n_factors=3).fit().schmid_leiman().plot_diagram()
        """
        return plot_diagram(self._hierarchy.table, None, ax, general=True, cutoff=cutoff)

    def _headline(self) -> str:
        groups = counted(len(self.second_order), "group factor")
        return f"{groups}, omega hierarchical {self.omega_hierarchical:.2f}, n = {self.nobs:,}"

    def _report_summary(self, **options: Any) -> Report:
        return self.summary(**JOURNAL | options)

    def _methods_text(self) -> str:
        return f"{factor_text(self._hierarchy.oblique)} {second_order_text(self._hierarchy)}"


def hierarchy_of(results: SchmidLeimanResults) -> SecondOrder:
    return results._hierarchy
