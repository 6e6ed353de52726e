"""A general factor behind correlated factors, and Schmid and Leiman's transformation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from eigenkeep.errors import DataWarning, HeywoodWarning, InputError, Note, quoted
from eigenkeep.factor.estimation.extraction import factor_matrix
from eigenkeep.factor.estimation.extraction_options import ExtractionOptions
from eigenkeep.factor.estimation.naming import rerotated
from eigenkeep.factor.estimation.solution import Solution
from eigenkeep.numerics.factor.rotation import RotationMethod
from eigenkeep.numerics.linalg import Array, column_signs


@dataclass(frozen=True)
class SecondOrder:
    """``general`` (m,) are the loadings of the ``oblique`` solution's factors on one factor."""

    oblique: Solution
    general: Array
    notes: tuple[Note, ...]

    @property
    def loadings(self) -> Array:
        """B g, and then B sqrt(1 - g^2), for the pattern B (Schmid and Leiman, 1957)."""
        pattern = self.oblique.pattern
        return np.column_stack([pattern @ self.general, pattern * np.sqrt(1 - self.general**2)])

    @property
    def table(self) -> pd.DataFrame:
        columns = self.oblique.columns.tolist()
        general = "general" if "general" not in columns else "general (second order)"
        labels = pd.Index([general, *columns], name="factor")
        return pd.DataFrame(self.loadings, self.oblique.sample.names, labels)

    @property
    def omegas(self) -> tuple[float, float]:
        """Hierarchical and total, of all the standardised items, keyed by the general factor."""
        general = self.loadings[:, 0]
        return general_omegas(self.oblique, general, np.where(general < 0, -1.0, 1.0))

    @property
    def ecv(self) -> float:
        """The general factor's share of the common variance."""
        squares = self.loadings**2
        return float(squares[:, 0].sum() / squares.sum())


def general_omegas(solution: Solution, loadings: Array, keys: Array) -> tuple[float, float]:
    """The shares of a sum's variance that are one factor's, and that are common (McDonald, 1999).

    ``keys`` are 1 or -1 for the items in the sum, and 0 for the others.
    """
    total, unique = keys @ solution.sample.corr @ keys, keys**2 @ solution.factors.uniqueness
    return float((keys @ loadings) ** 2 / total), float(1 - unique / total)


def second_order(solution: Solution) -> SecondOrder:
    """Of the solution's own rotation if that is oblique, and otherwise of psych's oblimin."""
    factors, notes = solution.factors, []
    if not factors.options.is_common:
        raise InputError(
            f"A Schmid-Leiman solution needs common factors, not method='{factors.method}'. Use "
            "'minres' or 'ml'."
        )
    if factors.n_factors < 2:
        raise InputError(
            "A Schmid-Leiman solution needs two factors or more, and better three. With one, "
            "reliability() has omega."
        )
    if not solution.is_correlated or solution.is_bifactor:
        solution = rerotated(solution, RotationMethod("oblimin", False))
    corr = solution.rotation.factor_corr
    if factors.n_factors == 2:
        general = np.sqrt(abs(corr[0, 1])) * np.array([1, np.sign(corr[0, 1])])
        text = (
            "Two factors do not determine a general one, so they were given equal loadings on it. "
            "Omega hierarchical rests on that assumption."
        )
        notes.append(Note(text, DataWarning))
    else:
        fit = factor_matrix(
            corr, ExtractionOptions("ml" if factors.method == "ml" else "minres", 1)
        )
        general = np.clip(fit.loadings.sum(axis=1), -1, 1)
        if same := quoted(np.array(solution.titles)[fit.improper]):
            text = f"Heywood case: the general factor is the same as {same}"
            notes.append(Note(f"{text}, so omega hierarchical is doubtful.", HeywoodWarning))
    general = general * column_signs(solution.pattern @ general[:, None])
    return SecondOrder(solution, general, tuple(notes))
