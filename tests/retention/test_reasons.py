"""Each kind of minor factor is planted, and must be named."""

import re

import numpy as np
import pandas as pd
import pytest
from support import blocks, factor_data, likert, peer_file, words

import eigenkeep as ek
from eigenkeep.retention import recommendation

SEEDS = pytest.mark.parametrize("seed", range(3))


def told(data, count, criteria=()):
    results = ek.FactorRetention(data).fit(criteria, rng=1)
    assert results.n_factors == count
    return words(results)


def names_in(text, pattern):
    found = re.search(pattern, text)
    assert found, text
    return [{int(j) for j in re.findall(r"'v(\d+)'", part)} for part in found.groups()]


def with_column(loadings, items, size):
    column = np.zeros((len(loadings), 1))
    column[np.array(items) - 1] = size
    return np.hstack([loadings, column])


@SEEDS
@pytest.mark.parametrize("sizes", [[10], [8, 8], [6, 6, 6]])
@pytest.mark.parametrize("cause", ["agreeing", "reversal"])
def test_reverse_worded_items(sizes, cause, seed):
    items = np.arange(1, sum(sizes) + 1)
    reverse = items[items % 3 == 0]
    loadings = blocks(sizes) * np.where(np.isin(items, reverse), -1, 1)[:, None]
    extra = (items, 0.22) if cause == "agreeing" else (reverse, 0.36)
    text = told(likert(factor_data(with_column(loadings, *extra), 2000, seed)), len(sizes))
    assert names_in(text, r"reverse-worded items (.*?) against") == [set(reverse)]


@SEEDS
@pytest.mark.parametrize(("sizes", "loading"), [([15], 0.75), ([12, 12], 0.65)])
def test_easy_against_hard_items(sizes, loading, seed):
    cuts = np.concatenate([np.linspace(-1.4, 1.4, size) for size in sizes])
    data = (factor_data(blocks(sizes, loading), 3000, seed) > cuts).astype(int)
    easy, hard = names_in(
        told(data, len(sizes)), r"easy items (.*?) against the hard items (.*?)\."
    )
    assert max(cuts[j - 1] for j in easy) < 0 < min(cuts[j - 1] for j in hard)
    assert "easy" not in words(ek.FactorRetention.from_corr(data.corr(), 3000).fit([], rng=1))


@SEEDS
@pytest.mark.parametrize("sizes", [[10], [7, 7, 7]])
def test_a_pair_of_near_duplicates(sizes, seed):
    data = factor_data(with_column(blocks(sizes, 0.65), [2, 5], 0.55), 1000, seed)
    assert names_in(told(data, len(sizes)), r"a pair, (.*?) \(r = 0\.\d\d\): near-dup") == [{2, 5}]


@SEEDS
def test_a_factor_that_splits_into_facets(seed):
    loadings = with_column(blocks([12, 12, 12], np.array([0.75, 0.65, 0.55])), range(13, 19), 0.25)
    text = told(factor_data(with_column(loadings, range(19, 25), 0.25), 3000, seed), 3)
    facets = names_in(text, r"Factor 4 is factor 2 split into facets: (.*?) against (.*?)\.")
    assert sorted(facets, key=min) == [set(range(13, 19)), set(range(19, 25))]
    assert "recoded" in text


@SEEDS
def test_diffuse_minor_factors_have_no_evident_cause(seed):
    minor = np.random.default_rng(seed).normal(0, 0.09, (24, 3))
    text = told(factor_data(np.hstack([blocks([8, 8, 8]), minor]), 20_000, seed), 3)
    assert "Factors 4 to 6 have no evident cause" in text


@pytest.mark.parametrize("tie", [0, 0.15, 0.5])
def test_a_general_factor_is_named_only_where_there_is_one(tie):
    text = told(factor_data(blocks([5] * 4), 1500, phi=(1 - tie) * np.eye(4) + tie), 4)
    assert ("A general factor stands above the 4 factors" in text) == (tie == 0.5)
    assert "No further factor stands out" in text


def test_the_text_gives_the_chance_that_the_criteria_are_right_either_way():
    text = told(ek.datasets.load_holzinger().loc[:, "x1":"x9"], 3, None)
    assert re.search(r"More are found by aic \(4\) and smt \(4\)\..*? too low is", text)
    assert re.search(r"Fewer are found by map \(2\).*?too high is", text)
    methods = text.partition("For a methods section: ")[2].partition(" [1]")[0]
    assert "fitted to real and simulated" in methods and "3 by parallel analysis" in methods
    assert methods.endswith("all 12 criteria gave 1 to 4.")


@pytest.mark.parametrize("likeness", [0.8, 0.95, 0.995])
@pytest.mark.parametrize("sizes", [[8], [5, 5, 5]])
def test_an_item_asked_twice_is_no_factor(sizes, likeness):
    data = factor_data(blocks(sizes), 800)
    slips = np.sqrt(1 - likeness**2) * np.random.default_rng(1).standard_normal(800)
    text = told(data.assign(v99=likeness * data.v2 + slips), len(sizes))
    assert names_in(text, r"a pair, (.*?) \(r =") == [{2, 99}]


def test_a_recommended_factor_that_looks_like_an_artefact_is_questioned():
    cuts = np.repeat([-1.1, 1.1], 6)
    results = ek.FactorRetention((factor_data(blocks([12], 0.85), 3000) > cuts) * 1).fit([], rng=1)
    assert results.n_factors == 2
    pattern = r"may be too high.*? easy items (.*?) against the hard items (.*?)\."
    easy, hard = names_in(words(results), pattern)
    assert max(easy) <= 6 < min(hard)


@SEEDS
def test_a_wording_factor_that_is_stronger_than_a_designed_one(seed):
    keys = np.tile([1, -1, 1, 1, -1, 1], 3)[:, None]
    phi = np.pad(0.7 * np.eye(3) + 0.3, (0, 1)) + np.diag([0, 0, 0, 1])
    loadings = with_column(blocks([6, 6, 6], 0.6) * keys, range(1, 19), 0.32)
    results = ek.FactorRetention(factor_data(loadings, 2000, seed, phi)).fit([], rng=1)
    text = words(results)
    assert names_in(text, r"reverse-worded items (.*?) against") == [{2, 5, 8, 11, 14, 17}]
    assert {3: "Fit 4, and set it aside", 4: "may be too high"}[results.n_factors] in text


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("rse10", "Factor 2 is a wording factor: the reverse-worded items 'Q3', 'Q5', 'Q8', 'Q9'"),
        (
            "bfi25",
            "wording factor: the reverse-worded items 'A1', 'C4', 'C5', 'E1', 'E2', 'O2' and",
        ),
        ("wmt2", "Factor 2 is a difficulty factor"),
        ("dass42", "A general factor stands above"),
        ("icar16", "A general factor stands above"),
    ],
)
def test_real_instruments(name, phrase):
    rows = pd.read_csv(peer_file(f"real/rows/{name}.csv.gz"))
    text = words(ek.FactorRetention(rows).fit([], rng=1))
    assert phrase in text and "may be too high" not in text


def with_support(monkeypatch, data, shares, criteria=()):
    """The summary as it reads at a given support, whatever the score would say."""

    def given_support(found):
        return np.array([shares.get(m, 0.0) for m in range(len(found.solutions) - 1)])

    monkeypatch.setattr(recommendation, "support_for", given_support)
    text = words(ek.FactorRetention(data).fit(criteria, rng=1))
    return text.partition("For a methods")[0].rpartition("==== ")[2]


def test_an_unsettled_count_leads_with_those_to_compare(monkeypatch):
    data = factor_data(with_column(blocks([6, 6, 6]), [1, 2], 0.5), 900)
    text = with_support(monkeypatch, data, {3: 0.55, 4: 0.4, 2: 0.05})
    assert text.startswith("The data do not settle the count. Compare 3 (55%) and 4 (40%) factors.")
    assert "To choose" in text and "judged minor" not in text and "broad" not in text
    text = with_support(monkeypatch, data, {3: 0.65, 4: 0.3, 2: 0.05})
    assert text.startswith("Recommended: 3 major factors. That is likely, not sure")


@pytest.mark.parametrize("shares", [{1: 0.5, 3: 0.45}, {3: 0.5, 1: 0.45}, {1: 0.7, 3: 0.25}])
def test_a_hierarchy_is_told_as_one(monkeypatch, shares):
    data = factor_data(blocks([4, 4, 4]), 2000, phi=0.3 * np.eye(3) + 0.7)
    text = with_support(monkeypatch, data, shares)
    assert "one broad factor, or three narrower ones" in text and "judged minor" not in text
    assert len(re.findall(r"\d 4 v\d+, ", text)) == 3


def test_wording_is_no_hierarchy(monkeypatch):
    loadings = with_column(blocks([10]) * np.tile([1, -1], 5)[:, None], range(1, 11), 0.3)
    text = with_support(monkeypatch, factor_data(loadings, 2000), {1: 0.5, 2: 0.45})
    assert "wording factor" in text and "narrower" not in text


@pytest.mark.parametrize(("count", "side"), [(1, "more"), (5, "fewer")])
def test_a_count_outside_the_criteria_says_so_first(monkeypatch, count, side):
    text = with_support(monkeypatch, factor_data(blocks([5] * 3), 500), {count: 0.95}, None)
    assert text.startswith(f"Caution: all 12 criteria find {side} factors")
    assert "fairly sure" not in text


def test_a_report_names_the_dissenting_criteria_in_words(tmp_path):
    tests = ek.datasets.load_holzinger().loc[:, "x1":"x9"]
    ek.FactorModel(tests, n_factors="auto").fit(rng=1).to_report(tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Fewer are found by the minimum average partial (2)" in text
