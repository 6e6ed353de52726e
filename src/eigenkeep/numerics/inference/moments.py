"""The sample moments as one vector: the pairs above the diagonal by rows, then the variances.

The variables are standardised, so the moments' values are the correlations and ones. Their
sampling errors are those of covariances in these fixed units.
"""

from functools import cache

import numpy as np

from eigenkeep.numerics.linalg import Array

MAX_VARIABLES = 120  # a matrix of moments by moments then takes 420 MB


@cache
def moment_places(k_vars: int) -> tuple[Array, Array]:
    """Each moment's row and column in the matrix."""
    rows, columns = np.triu_indices(k_vars, 1)
    return np.append(rows, np.arange(k_vars)), np.append(columns, np.arange(k_vars))


def halves(k_vars: int) -> Array:
    """1 for a pair, which stands twice in the matrix, and a half for a variance."""
    return np.where(np.equal(*moment_places(k_vars)), 0.5, 1.0)


def as_correlations(changes: Array, corr: Array) -> Array:
    """Changes of the moments (..., q) as changes of the pairs' correlations.

    dr_ij = ds_ij - r_ij (ds_ii + ds_jj) / 2.
    """
    p = len(corr)
    i, j = np.triu_indices(p, 1)
    variances = changes[..., -p:]
    result = variances[..., i]
    result += variances[..., j]
    result *= -corr[i, j] / 2
    result += changes[..., :-p]
    return result


def normal_covariance(cov: Array) -> Array:
    """n times the moments' covariance in normal data: s_ik s_jl + s_il s_jk (Wishart, 1928)."""
    i, j = moment_places(len(cov))
    result = np.empty((len(i), len(i)))
    for part in np.array_split(np.arange(len(i)), 1 + len(i) // 256):
        first, second = cov[i[part]], cov[j[part]]
        result[part] = first[:, i] * second[:, j] + first[:, j] * second[:, i]
    return result


def normal_information(cov: Array) -> Array:
    """The inverse of that: D'(S^-1 x S^-1)D / 2, for the duplication matrix D."""
    information, half = normal_covariance(np.linalg.inv(cov)), halves(len(cov))
    information *= half
    information *= half[:, None]
    return information
