"""Everyday calls on real instruments, beside their peers; and a sweep for the slowest calls.

python benchmarks/everyday.py [singular] [panel] [recommendation] [correlations] [sweep]
"""

import contextlib
import timeit
from functools import partial

import numpy as np
import pandas as pd
from harness import BASELINE, duration, main, r, ratio, seconds, show, timed_at
from real_sets import real_sets

import eigenkeep as ek
from eigenkeep.choices import FACTOR_TYPES, METHODS, ROTATIONS


def singular():
    items = real_sets()["bfi25"].rows()
    six, small = items.iloc[:, :6], [3, 1.5, 1, 0.7, 0.5, 0.3, 1e-8]
    matrices = {
        "Seven items": items.iloc[:, :7].corr(),
        "Six items and their mean to four decimals": six.assign(m=six.mean(axis=1).round(4)).corr(),
        "A smallest eigenvalue of 1e-8": ek.random_correlation(small, rescale=True, rng=1),
    }
    times = {
        name: seconds(partial(ek.FactorModel.from_corr(corr, 2000, n_factors=2).fit, None))
        for name, corr in matrices.items()
    }
    sound = times["Seven items"]
    rows = {
        k: {"Time": duration(t), "Over the sound fit": ratio(t, sound)} for k, t in times.items()
    }
    show(rows, "Two factors by maximum likelihood")


def panel():
    """The default panel beside an earlier commit's, and the criteria that run only when named."""
    setup = "from real_sets import real_sets; sets = real_sets()"
    model = "ek.FactorRetention.from_corr(sets[{0!r}].corr, sets[{0!r}].nobs)"
    call = model + ".fit(rng=1, progress=False).votes.astype(int).to_dict()"
    calls = {name: call.format(name) for name in ("bfi25", "ecr36", "ipip50")}
    before, now = (timed_at(commit, setup, calls, 5) for commit in (BASELINE, None))
    rows, sets = {}, real_sets()
    for name, (time, votes) in now.items():
        fit = ek.FactorRetention.from_corr(sets[name].corr, sets[name].nobs).fit
        rows[name] = {
            "Default panel": duration(time),
            f"Speed-up over {BASELINE}": ratio(before[name][0], time),
            "Same votes": "yes" if before[name][1].items() <= votes.items() else "no",
            **{c: duration(seconds(partial(fit, c, 1, progress=False))) for c in ("cd", "ega")},
        }
    show(rows, "Instrument")


def recommendation():
    rows, sets = {}, real_sets()
    for s in (sets[name] for name in ("rse10", "bfi25", "ipip50", "spi135", "neo240")):
        ours = seconds(lambda s=s: ek.FactorRetention.from_corr(s.corr, s.nobs).fit([], rng=1))
        plain = seconds(lambda s=s: ek.ParallelAnalysis.from_corr(s.corr, s.nobs).fit(rng=1))
        rows[s.name] = {
            "Recommendation alone": duration(ours),
            "Parallel analysis": duration(plain),
            "Ratio": ratio(ours, plain),
        }
    show(rows, "Instrument")


def correlations():
    """The whole call on psych's bfi, with its missing cells; and the fit alone at ten times n."""
    items = pd.DataFrame(r("as.matrix(psych::bfi[1:25])")).apply(pd.to_numeric, errors="coerce")
    items["w"] = np.random.default_rng(0).lognormal(0, 0.5, len(items))
    cases = {
        "Pearson": {},
        "Polychoric": {"corr_method": "polychoric"},
        "Pairwise": {"missing": "pairwise"},
        "Spearman": {"corr_method": "spearman"},
        "Weights": {"weights": "w"},
        "ipf": {"factor": "ipf"},
        "ml": {"factor": "ml"},
    }
    rows, times = {}, {}
    for name, options in cases.items():
        build = partial(ek.ParallelAnalysis.from_formula, "~ . - w", **options)
        times[name] = seconds(lambda build=build: build(items).fit(rng=1), 3)
        large = build(pd.concat([items] * 10, ignore_index=True))
        rows[name] = {
            "Time": duration(times[name]),
            "Over Pearson's": ratio(times[name], times["Pearson"]),
            "fit at ten times n": "" if "factor" in options else duration(seconds(large.fit)),
        }
    show(rows, "Parallel analysis of bfi")


def _calls(s):
    m, rows = min(s.designed[0], len(s.corr) // 3), s.rows()
    of_matrix = {"corr": s.corr, "nobs": s.nobs}
    yield "FactorRetention", ek.FactorRetention.from_corr(**of_matrix).fit
    yield "FactorSelection", ek.FactorSelection.from_corr(**of_matrix).fit
    yield "FactorModel", ek.FactorModel.from_corr(**of_matrix).fit
    for factor in (None, *FACTOR_TYPES):
        yield (
            f"ParallelAnalysis, {factor or 'components'}",
            ek.ParallelAnalysis.from_corr(**of_matrix, factor=factor).fit,
        )
    for method in METHODS:
        yield (
            f"FactorModel, {method}",
            lambda method=method: ek.FactorModel(rows, n_factors=m, method=method).fit(),
        )
    unrotated = ek.FactorModel.from_corr(**of_matrix, n_factors=m).fit(None)
    for rotation in (name for name in ROTATIONS if name != "target"):
        yield f"rotate, {rotation}", partial(unrotated.rotate, rotation)
    for kind in ("spearman", "polychoric"):
        yield (
            f"ParallelAnalysis, {kind}",
            lambda kind=kind: ek.ParallelAnalysis(rows, corr_method=kind).fit(),
        )


def sweep():
    """Each call once, on every real set that has its rows and up to 60 variables.

    Parallel analysis of ipf and ml factors is timed for 20 iterations, and scaled to 1,000.
    """
    times = []
    for s in (s for s in real_sets().values() if len(s.corr) <= 60 and s.rows() is not None):
        for name, call in _calls(s):
            share = 0.02 if name in ("ParallelAnalysis, ipf", "ParallelAnalysis, ml") else 1
            with contextlib.suppress(ek.InputError):
                if share < 1:
                    fixed = timeit.timeit(partial(call, 1), number=1)
                    time = fixed + (timeit.timeit(partial(call, 20), number=1) - fixed) / share
                else:
                    time = timeit.timeit(call, number=1)
                times.append((name, s.name, time))
    table = pd.DataFrame(times, columns=["call", "set", "time"]).sort_values(
        "time", ascending=False
    )
    rows = {
        name: {
            "Sets": len(own),
            "Median": duration(own.time.median()),
            "Slowest": duration(own.time.iloc[0]),
            "On": own.set.iloc[0],
            "Sets over 5 s": int((own.time > 5).sum()),
        }
        for name, own in table.groupby("call", sort=False)
    }
    show(rows, "Call")


if __name__ == "__main__":
    main(singular, panel, recommendation, correlations, sweep)
