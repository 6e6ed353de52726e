"""Rotations, standard errors and other estimators beside R's.

python benchmarks/factor_models.py [rotations] [standard_errors] [others]
"""

from functools import partial

import pandas as pd
from harness import duration, factor_data, main, r, ratio, seconds, show
from real_sets import REAL

import eigenkeep as ek
from eigenkeep.numerics.factor.rotation import RotationMethod, rotate

PEERS = {
    "varimax": "Varimax(d, normalize=TRUE)",
    "quartimax": "quartimax(d, normalize=TRUE)",
    "equamax": "cfT(d, kappa=ncol(d) / 2 / nrow(d), normalize=TRUE)",
    "promax": "promax(d)",
    "oblimin": "oblimin(d, normalize=TRUE)",
    "geomin": "geominQ(d, normalize=TRUE)",
    "bifactor": "bifactorT(d, normalize=TRUE)",
}


def cases(name, p, m):
    """A real instrument's answers or, where those are not at hand, made-up ones of its size."""
    path = REAL / "rows" / f"{name}.csv.gz"
    if path.exists():
        return name, pd.read_csv(path).dropna()
    return f"{p} made-up items", pd.DataFrame(factor_data(2000, p, m))


def rotations():
    """All our starts against one of GPArotation's; promax, and varimax too, against factanal's."""
    rows = {}
    for name, p, m, repeats in [("bfi25", 25, 5, 20), ("neo240", 240, 40, 1)]:
        name, data = cases(name, p, m)
        unrotated = ek.FactorModel(data, n_factors=m, method="pf").fit(None).loadings.to_numpy()
        calls = [*PEERS.items(), ("varimax", "varimax(d)")]
        timed = (f"best(for (i in 1:{repeats}) {call}, {min(repeats, 3)})" for _, call in calls)
        theirs = r(f"library(GPArotation); c({', '.join(timed)}) / {repeats}", unrotated)
        for (rotation, call), peer in zip(calls, theirs or [None] * len(calls), strict=True):
            turn = partial(rotate, unrotated, RotationMethod(rotation, True))
            ours = seconds(turn, 0.5)
            rows[f"{rotation}, {m} factors of {name}, beside {call.partition('(')[0]}"] = {
                "Starts": turn().search.n_starts,
                "eigenkeep": duration(ours),
                "R, one start": duration(peer),
                "Our time over R's": ratio(ours, peer or None),
            }
    show(rows, "Rotation")


def standard_errors():
    """The fit, a geomin rotation and every standard error."""
    name, data = cases("bfi25", 25, 5)
    ours = seconds(lambda: ek.FactorModel(data, n_factors=5).fit("geomin", False).bse)
    theirs = r("best(lavaan::efa(as.data.frame(d), 5, rotation='geomin'), 2)", data)
    row = {
        "eigenkeep": duration(ours),
        "lavaan's efa": duration(theirs),
        "Gain": ratio(theirs, ours),
    }
    show({f"5 factors of {name}": row}, "Maximum likelihood with standard errors")


_NETWORK = """{R <- cor(d); up <- upper.tri(R)
    K <- lapply(max(abs(R[up])) * 10^seq(0, -1, length.out=100), function(rho)
        glasso::glasso(R, rho, penalize.diagonal=FALSE)$wi)
    ebic <- sapply(K, function(k) nrow(d) * (sum(R * k) - log(det(k))) +
        sum(k[up] != 0) * (log(nrow(d)) + 2 * log(ncol(d))))
    W <- abs(cov2cor(K[[which.min(ebic)]])); W <- (W + t(W)) / 2; diag(W) <- 0
    igraph::cluster_walktrap(igraph::graph_from_adjacency_matrix(W, 'undirected', TRUE))}"""


def others():
    """Whole calls from the rows. A criterion's time includes the recommendation's."""
    name, data = cases("bfi25", 25, 5)
    five, vote = partial(ek.FactorModel, data, n_factors=5), ek.FactorRetention(data).fit
    calls = {
        "Alpha factoring, beside psych": (
            lambda: five(method="alpha").fit(None),
            "psych::fa(d, 5, fm='alpha', rotate='none', scores='none')",
        ),
        "Schmid-Leiman, beside psych": (
            lambda: five(method="minres").fit(None).schmid_leiman(),
            "psych::schmid(cor(d), 5)",
        ),
        "Ordinal alpha, beside psych": (
            lambda: ek.cronbach_alpha(data, corr_method="polychoric"),
            "psych::alpha(psych::polychoric(d, progress=FALSE)$rho, check.keys=TRUE)",
        ),
        "Hull, beside its fits alone in psych": (
            partial(vote, "hull", 1, progress=False),
            "for (m in 1:9) psych::fa(cor(d), m, rotate='none')",
        ),
        "Graph analysis, beside glasso and igraph": (
            partial(vote, "ega", 1, progress=False),
            _NETWORK,
        ),
    }
    rows = {}
    for what, (call, code) in calls.items():
        ours, theirs = seconds(call), r(f"best({code})", data)
        rows[what] = {
            "eigenkeep": duration(ours),
            "R": duration(theirs),
            "Gain": ratio(theirs, ours),
        }
    show(rows, name)


if __name__ == "__main__":
    main(rotations, standard_errors, others)
