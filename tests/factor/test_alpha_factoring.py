"""Kaiser and Caffrey's alpha factoring."""

import numpy as np
import pytest
from r_figures import r
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from support import close

import eigenkeep as ek

TESTS = ek.datasets.load_holzinger().loc[:, "x1":"x9"]


def test_loadings_are_psychs():
    theirs = np.array(
        r(
            "unclass(psych::fa(d, 3, fm='alpha', rotate='none', min.err=1e-12, "
            "max.iter=5000)$loadings)",
            TESTS,
        )
    )
    ours = ek.FactorModel(TESTS, method="alpha", n_factors=3).fit(None, tol=1e-12)
    close(ours.loadings * np.sign(ours.loadings.iloc[0] * theirs[0]), theirs, 1e-8)
    close(ours.variance, (theirs**2).sum(axis=0), 1e-8)


def test_by_default_the_factors_with_a_positive_alpha_are_kept():
    results = ek.FactorModel.from_corr(ek.datasets.load_physical(), 305, method="alpha").fit()
    assert results.n_factors == 2 and results.converged
    assert "Alpha Factors" in str(results.summary())


def test_what_has_no_meaning_is_refused():
    with pytest.raises(ek.InputError, match="free of scale"):
        ek.FactorModel(TESTS, method="alpha", standardize=False)
    with pytest.raises(ek.InputError, match="priors above 0"):
        ek.FactorModel(TESTS, method="alpha", priors=[0] + [0.5] * 8).fit()


def test_an_iteration_that_only_swings_is_stopped():
    with pytest.warns(ConvergenceWarning, match="another number of factors"):
        results = ek.FactorModel(TESTS, method="alpha", n_factors=2).fit(None)
    assert not results.converged and results.n_iter < 500
