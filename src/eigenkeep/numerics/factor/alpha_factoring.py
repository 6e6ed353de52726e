"""Alpha factoring: the factors that generalise best to the domain of the variables."""

from dataclasses import dataclass

import numpy as np

from eigenkeep.numerics.factor.principal import SMALLEST_FACTOR
from eigenkeep.numerics.heartbeat import beat
from eigenkeep.numerics.linalg import Array, falling_eigh, outer, with_diagonal

LEAST_COMMUNALITY = 1e-8  # the weights are its reciprocal
_SAME_AGAIN = 1e-6  # two steps over one, in an iteration that only swings to and fro


@dataclass(frozen=True)
class AlphaFactors:
    """``history`` (factorings, p) has the communalities that each factoring gave."""

    loadings: Array
    converged: bool
    history: Array


def weighted_by_communality(corr: Array, communality: Array) -> Array:
    """H^-1/2 (R - I) H^-1/2 + I, the correlations of the variables' common parts."""
    return with_diagonal(corr / outer(np.sqrt(np.maximum(communality, LEAST_COMMUNALITY))), 1.0)


def alpha_factors(
    corr: Array, priors: Array, n_factors: int, iterations: int, tol: float, cap: float = np.inf
) -> AlphaFactors:
    """Kaiser and Caffrey's (1965) iteration, until no communality changes by ``tol``.

    With the first eigenvalues D and eigenvectors V of ``weighted_by_communality``, the loadings are
    H^1/2 V D^1/2. The sums of their squares, held to ``cap``, are the next communalities H. With
    too few factors there may be no fixed point: the last one kept and the next change places.
    """
    communality, history = np.maximum(priors, LEAST_COMMUNALITY), []
    for _ in range(iterations + 1):
        beat()
        values, vectors = falling_eigh(weighted_by_communality(corr, communality))
        kept = values[:n_factors][values[:n_factors] > SMALLEST_FACTOR]
        loadings = np.sqrt(communality)[:, None] * vectors[:, : len(kept)] * np.sqrt(kept)
        history.append(np.clip((loadings**2).sum(axis=1), LEAST_COMMUNALITY, cap))
        change, communality = np.abs(history[-1] - communality).max(), history[-1]
        if change < tol or not n_factors:
            return AlphaFactors(loadings, True, np.array(history))
        if len(history) > 2 and np.abs(communality - history[-3]).max() < _SAME_AGAIN * change:
            break
    return AlphaFactors(loadings, iterations == 0, np.array(history))
