"""An unrotated solution, and what went wrong with it."""

from dataclasses import dataclass

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from eigenkeep.choices import Method
from eigenkeep.errors import HeywoodWarning, Note, counted, quoted
from eigenkeep.factor.estimation.extraction_options import ExtractionOptions
from eigenkeep.numerics.correlation.incomplete import NormalFit
from eigenkeep.numerics.factor.derived import NO_UNIQUENESS
from eigenkeep.numerics.factor.principal import SMALLEST_FACTOR
from eigenkeep.numerics.linalg import Array, outer, with_diagonal


@dataclass(frozen=True)
class Preliminary:
    """The prior communalities, the reduced eigenvalues, and the ``rule`` that counted.

    ``asked`` are the options before the rule became a count.
    """

    priors: Array
    eigenvalues: Array
    rule: str
    asked: ExtractionOptions


@dataclass(frozen=True)
class Factors:
    """``loadings`` (p, m) are standardised, except that for pca they are unit eigenvectors.

    ``std`` (p,) is given where covariances were analysed. ``history`` (factorings, p) has ipf's
    communalities, and ``preliminary`` is there if a rule set the count. ``rival`` has the loadings
    and discrepancy of ml's next best optimum, and ``incomplete`` its means and covariances of rows
    with holes.
    """

    options: ExtractionOptions
    loadings: Array
    uniqueness: Array
    eigenvalues: Array
    converged: bool
    n_iter: int
    discrepancy: float = np.nan
    evaluations: int = 0
    std: Array | None = None
    history: Array | None = None
    preliminary: Preliminary | None = None
    rival: tuple[Array, float] | None = None
    incomplete: NormalFit | None = None
    heywood: tuple[object, ...] = ()
    remarks: tuple[Note, ...] = ()

    @property
    def method(self) -> Method:
        return self.options.method

    @property
    def asked(self) -> ExtractionOptions:
        return self.preliminary.asked if self.preliminary else self.options

    @property
    def n_factors(self) -> int:
        return self.loadings.shape[1]

    @property
    def n_empty(self) -> int:
        """How many factors have no loadings."""
        return int(((self.loadings**2).sum(axis=0) < SMALLEST_FACTOR).sum())

    @property
    def variances(self) -> Array | None:
        """Those of components. Factors have a variance of 1."""
        return self.eigenvalues[: self.n_factors] if self.method == "pca" else None

    @property
    def units(self) -> Array:
        """The variables' standard deviations on the scale of the loadings."""
        is_standardized = self.std is None or self.method != "pca"
        return np.ones(len(self.loadings)) if is_standardized else np.asarray(self.std)

    @property
    def fitted_corr(self) -> Array:
        weighted = self.loadings if self.variances is None else self.loadings * self.variances
        return with_diagonal(weighted @ self.loadings.T / outer(self.units), 1.0)

    @property
    def improper(self) -> Array:
        """Which variables a common-factor method has left no unique variance."""
        return (self.uniqueness <= NO_UNIQUENESS) & self.options.is_common

    @property
    def heywood_notes(self) -> list[Note]:
        if not self.heywood:
            return []
        text = (
            f"Heywood case: the {self.n_factors}-factor solution leaves no unique variance for "
            f"{quoted(self.heywood)}, so its loadings and tests are doubtful. Try fewer factors, "
            "or leave the variable out."
        )
        return [Note(text, HeywoodWarning)]

    @property
    def convergence_notes(self) -> list[Note]:
        if self.converged:
            return []
        remedies = {"ml": "Try protect=20", "minres": "Try ml", "dwls": "Merge rare categories"}
        remedy = remedies.get(self.method, "Raise citerate") + ", or fit fewer factors"
        if self.method == "alpha" and self.n_iter != self.options.citerate:
            remedy = "Try another number of factors, or minres"
        text = (
            f"The {self.n_factors}-factor fit did not converge in "
            f"{counted(self.n_iter, 'iteration')}. {remedy}."
        )
        return [Note(text, ConvergenceWarning)]
