"""Data and outside references that the tests share."""

import json
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scenarios import answers
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import eigenkeep as ek

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
# Other people's data with Stata's and SAS's output, which may not be distributed with the project.
PEERS = ROOT.parent / "shared" / "peers"

FACTOR_MODELS = [ek.ParallelAnalysis, ek.FactorModel, ek.FactorSelection, ek.FactorRetention]
AWKWARD_NAMES = ["item 1", "2back", "a-b", "class", "größe", "x.1"]
MARKUP_NAMES = ["<b>x</b>", "a_b & 5%", "=1+1", "$x^$", "[a]\\{", "@c"]


def peer_file(name):
    if not PEERS.is_dir():
        pytest.skip("the Stata and SAS reference files are not here")
    return PEERS / name


def peer(case):
    """A case of printed.json, its printed figures, and its data if they are a file of cases."""
    record = json.loads(peer_file("printed.json").read_text())[case]
    path = PEERS / record["data"]
    data = pd.read_csv(path) if path.is_file() else None
    if "variables" in record:
        data = data[record["variables"]]
    return record, record["printed"], data


def factor_data(loadings, n, seed=0, phi=None):
    loadings = np.asarray(loadings, dtype=float)
    common = loadings @ (np.eye(loadings.shape[1]) if phi is None else phi) @ loadings.T
    corr = common + np.diag(1 - np.diag(common))
    values = (
        np.random.default_rng(seed).standard_normal((n, len(corr))) @ np.linalg.cholesky(corr).T
    )
    return pd.DataFrame(values, columns=[f"v{j + 1}" for j in range(len(corr))])


def blocks(sizes, loading=0.7):
    """Simple-structure loadings."""
    return np.repeat(np.eye(len(sizes)), sizes, axis=0) * loading


def base(seed=0, n=300):
    """Six variables on two uncorrelated factors."""
    return factor_data(blocks([3, 3]), n, seed)


def likert(data, cuts=(-1.2, -0.4, 0.4, 1.2)):
    return answers(data, cuts)


def with_holes(data, share, seed=0):
    return data.mask(np.random.default_rng(seed).random(data.shape) < share)


def noise(n, p, seed=0):
    return factor_data(np.zeros((p, 1)), n, seed)


def holzinger():
    return ek.datasets.load_holzinger().loc[:, "x1":"x9"]


def seven_physical():
    return ek.datasets.load_physical().drop(index="arm_span", columns="arm_span")


@contextmanager
def unwarned():
    """Silence our own warnings, where they are not the point."""
    with warnings.catch_warnings():
        for category in (ek.DataWarning, ek.HeywoodWarning, ConvergenceWarning):
            warnings.simplefilter("ignore", category)
        yield


def words(results, **options):
    """The summary on one line."""
    return " ".join(str(results.summary(**options)).split())


def close(actual, expected, tol=1e-10):
    actual = np.asarray(actual)
    np.testing.assert_allclose(
        actual.astype(complex if actual.dtype.kind == "c" else float), expected, rtol=0, atol=tol
    )
