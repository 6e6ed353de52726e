"""Each case's influence on polychoric and polyserial correlations, also through the thresholds."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from eigenkeep.numerics.correlation import bivariate_normal
from eigenkeep.numerics.correlation.categories import cross_tables
from eigenkeep.numerics.correlation.coded_cases import CodedCases
from eigenkeep.numerics.correlation.polychoric import (
    LIMIT,
    density,
    fill_empty_cells,
    thresholds_of,
)
from eigenkeep.numerics.linalg import Array, transposed

_OFF_THE_BOUNDARY = 0.9  # where a correlation on its boundary is judged, as it has no slope there
_PAIRS_AT_ONCE = 256


def polychoric_influence(cases: CodedCases, corr: Array) -> Callable[[Array], Array]:
    """From some cases' numbers to their influences on each pair above the diagonal.

    With g the slope of a case's log likelihood in r and d those in the thresholds t, the influence
    is (g - sum(g d') dt) / sum(g^2), where dt is the case's influence on t (Muthen, 1984).
    """
    levels = cases.estimator.levels
    if levels is None or len(levels) < 2:
        return lambda some: np.zeros((0, len(some)))
    width = int(levels.max())
    tables, margins, thresholds = _tabulated(cases, levels)
    total = margins.sum(axis=1)
    below = np.cumsum(margins, axis=1)[:, :-1] / total[:, None]
    exists = np.arange(1, width) < levels[:, None]
    # By item, answer and threshold: the influence on the share below. The last answer is none.
    on_shares = np.zeros((len(levels), width + 1, width - 1))
    on_shares[:, :-1] = np.tri(width, width - 1, -1) == 0
    on_shares[:, :-1] -= below[:, None]
    on_shares *= (exists / total[:, None])[:, None]

    first, second = np.triu_indices(len(levels), 1)
    by_cell = np.zeros((len(first), width + 1, width + 1))
    for part in np.array_split(np.arange(len(first)), 1 + len(first) // _PAIRS_AT_ONCE):
        i, j = first[part], second[part]
        counts, h, k, r = tables[i, j], thresholds[i], thresholds[j], corr[i, j]
        fill_empty_cells(counts, (levels[i] == 2) & (levels[j] == 2))
        r, chance = _fitted(counts, h, k, r)
        slope = bivariate_normal.derivatives(h, k, r)[0] / chance
        pull = counts * slope / chance
        by_row = np.einsum("tac,tc->ta", on_shares[i], _cross_slopes(pull, h, k, r))
        by_column = np.einsum("tac,tc->ta", on_shares[j], _cross_slopes(transposed(pull), k, h, r))
        cells = np.pad(slope, ((0, 0), (0, 1), (0, 1))) - by_row[:, :, None] - by_column[:, None]
        information = (counts * slope**2).sum(axis=(1, 2)).clip(1e-140)
        real, mended = (
            np.sqrt((_with_lone_answers(own, margins[i], margins[j]) * cells**2).sum(axis=(1, 2)))
            for own in (tables[i, j], counts)
        )
        # The real cases carry the error of a mended table too, and no error is beyond 1.
        scale = np.minimum(mended / information, 1) / real.clip(1e-140)
        by_cell[part] = cells * scale[:, None, None]
    codes = np.nan_to_num(cases.columns, nan=width).astype(np.intp)
    starts = np.arange(len(first))[:, None] * (width + 1) ** 2

    def influence(some: Array) -> Array:
        own = codes[:, some]
        return by_cell.ravel()[starts + (own * (width + 1))[first] + own[second]]

    return influence


def information_ratios(cases: CodedCases, corr: Array) -> Array:
    """For each pair, sum(g^2) over the log likelihood's curvature in r (White, 1982).

    It is near 1 where the latent responses are normal, and is otherwise about the factor by which
    the influences above fall short.
    """
    levels = cases.estimator.levels
    if levels is None or len(levels) < 2:
        return np.zeros(0)
    tables, _, thresholds = _tabulated(cases, levels)
    ratios = []
    for i in range(len(levels) - 1):
        counts, k = tables[i, i + 1 :], thresholds[i + 1 :]
        h = np.broadcast_to(thresholds[i], k.shape)
        r, chance = _fitted(counts, h, k, corr[i, i + 1 :])
        slope, bend = (own / chance for own in bivariate_normal.derivatives(h, k, r))
        squares, curvature = ((counts * x).sum(axis=(1, 2)) for x in (slope**2, slope**2 - bend))
        ratios.append(squares / curvature.clip(1e-140))
    return np.concatenate(ratios)


def _tabulated(cases: CodedCases, levels: Array) -> tuple[Array, Array, Array]:
    """Every pair's table, and each item's margin and thresholds."""
    tables = cross_tables(cases.columns, int(levels.max()), cases.estimator.weights)
    margins = np.einsum("iiaa->ia", tables)
    return tables, margins, thresholds_of(margins / margins.sum(axis=1, keepdims=True), levels)


def _fitted(counts: Array, h: Array, k: Array, r: Array) -> tuple[Array, Array]:
    """The correlations at which tables are judged, and the cells' chances: infinite if empty."""
    r = np.where(np.abs(r) < LIMIT - 1e-7, r, np.sign(r) * _OFF_THE_BOUNDARY)
    return r, np.where(counts > 0, np.maximum(_chances(h, k, r), 1e-140), np.inf)


def _with_lone_answers(counts: Array, row_margins: Array, column_margins: Array) -> Array:
    """A last column and row hold the cases that answered only one of the two items."""
    everyone = np.pad(counts, ((0, 0), (0, 1), (0, 1)))
    everyone[:, :-1, -1] = row_margins - counts.sum(axis=2)
    everyone[:, -1, :-1] = column_margins - counts.sum(axis=1)
    return everyone.clip(0)


def _chances(h: Array, k: Array, r: Array) -> Array:
    """Reversing one variable makes every correlation positive."""
    turned = r < 0
    chances = bivariate_normal.from_identity(h, np.where(turned[:, None], -k[:, ::-1], k), abs(r))
    return np.where(turned[:, None, None], chances[:, :, ::-1], chances)


def _cross_slopes(pull: Array, h: Array, k: Array, r: Array) -> Array:
    """sum(g d) for the share below each threshold h, which moves chance between two rows."""
    r = r[:, None, None]
    given_h = ndtr((k[:, None, :] - r * h[:, :, None]) / np.sqrt(1 - r**2))
    return -(np.diff(given_h, axis=2, prepend=0.0, append=1.0) * np.diff(pull, axis=1)).sum(axis=2)


def polyserial_gain(codes: Array, weights: Array) -> tuple[float, Array]:
    """An item's SD over its summed densities at the thresholds; and the influences on its log."""
    seen = ~np.isnan(codes)
    own, shares = codes[seen], weights[seen] / weights[seen].sum()
    squares = (own - shares @ own) ** 2
    is_below = own <= np.arange(own.max())[:, None]
    below = is_below @ shares
    thresholds = ndtri(np.clip(below, 1e-15, 1 - 1e-15))
    variance, heights = shares @ squares, density(thresholds).sum()
    influence = np.zeros(len(codes))
    influence[seen] = (squares / variance - 1) / 2 + thresholds @ (
        is_below - below[:, None]
    ) / heights
    return float(np.sqrt(variance) / heights), influence / weights[seen].sum()
