"""PROC CORR."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from eigenkeep.errors import DataWarning, InputError
from eigenkeep.porting.common.code import NP, PD, Code
from eigenkeep.porting.common.session import Session, Unsupported
from eigenkeep.porting.common.tables import dotted, fixed, sas_pvalue, table
from eigenkeep.porting.data.operations import assigned
from eigenkeep.porting.data.values import as_number, of_column
from eigenkeep.porting.sas.language.syntax import expand_variables, numeric_variables
from eigenkeep.porting.sas.procedures.describe import statistics_of, statistics_table
from eigenkeep.porting.sas.steps.groups import by_groups, heading, step_input
from eigenkeep.porting.sas.steps.library import Library
from eigenkeep.porting.sas.steps.procedure import Procedure

STATEMENTS = "var with by"
_SWITCHES = "pearson spearman cov alpha nomiss nosimple noprob nocorr noprint"
OPTIONS = {
    **dict.fromkeys(["data", "out outp", "outs"], "any"),
    **dict.fromkeys(_SWITCHES.split(), "switch"),
    **dict.fromkeys(["plots plot", "rank", "best", "fisher"], "cosmetic"),
    "polychoric": "cosmetic",  # only OUTPLC= would hold these
}
_OUTPUTS = {"pearson": "out", "spearman": "outs"}


def run(procedure: Procedure, library: Library, session: Session) -> None:
    options, frame = procedure.options, step_input(procedure, library, session)
    listed = {
        word: expand_variables([t for t in tokens if not t.means("descending")], frame.value)
        for word, tokens in procedure.lists.items()
    }
    others = listed.get("with", []) + listed.get("by", [])
    names = listed.get("var") or [x for x in numeric_variables(frame.value) if x not in others]
    if not names or ("alpha" in options and ("with" in listed or len(names) < 2)):
        raise InputError("PROC CORR needs numeric variables; ALPHA needs two, and no WITH.")
    if "out" in options and {"nocorr", "alpha", "cov"} & set(options) == {"nocorr", "cov"}:
        kind = "cov"
    elif "out" in options and "nocorr" in options:
        raise Unsupported("NOCORR is supported with OUTP= only beside COV.")
    else:
        kind = "corr"
    methods = [m for m, out in _OUTPUTS.items() if m in options or out in options]
    if not methods or ({"alpha", "cov"} & set(options) and "pearson" not in methods):
        methods.insert(0, "pearson")
    session.quiet = "noprint" in options
    session.show("The CORR Procedure")
    parts: dict[str, list[Code]] = {method: [] for method in methods}
    for group, rows in by_groups(procedure, frame):
        session.show(*filter(None, [heading(group)]))
        for method, block in _analyse(rows, names, listed.get("with"), methods, options, session):
            front = {name: rows[name].iloc[0] for name in group}
            block = assigned(block, front)[[*front, *block.value.columns]] if front else block
            parts[method].append(block)
    for method in (method for method in methods if _OUTPUTS[method] in options):
        target = options[_OUTPUTS[method]]
        if kind == "cov" and target.kind != "cov":
            raise Unsupported("With NOCORR, write OUTP=name(TYPE=COV).")
        library.write(target, PD.concat(parts[method], ignore_index=True))


def _analyse(
    frame: Code,
    names: list[Any],
    across: list[Any] | None,
    methods: list[str],
    options: dict[str, Any],
    session: Session,
) -> list[tuple[str, Code]]:
    """Print one group's tables, and give its rows of each output data set."""
    every, rows = list(dict.fromkeys((across or []) + names)), across or names
    for name in every:
        as_number(of_column(frame[name]))  # refuses text and dates
    items = frame[every].astype("float64")
    items = session.bind("items", items.dropna() if "nomiss" in options else items)
    if "nosimple" not in options:
        wanted = ["n", "mean", "std", "median" if "spearman" in methods else "sum", "min", "max"]
        session.show(
            statistics_table("Simple Statistics", statistics_of(items, every, wanted, session), 5)
        )
    present = items.value.notna().astype(float)
    counts = (present.T @ present).loc[rows, names]
    blocks = []
    for method in methods:
        found: dict[str, Code] = {}
        if method == "pearson" and "cov" in options:
            found["COV"] = session.bind("cov", items.cov().loc[rows, names])
            session.show(table("Covariance Matrix", found["COV"].value, "", fixed(7)))
        found |= {"MEAN": items[names].mean(), "STD": items[names].std(), "N": items[names].count()}
        if method == "pearson" and "alpha" in options:
            found |= _alpha(items, session)
        if "nocorr" not in options:
            found["CORR"] = session.produce("corr", items.corr(method).loc[rows, names])
            _show_correlations(
                method, found["CORR"].value, counts, "noprob" not in options, session
            )
        blocks.append((method, _typed_rows(found)))
    return blocks


def _typed_rows(found: dict[str, Code]) -> Code:
    tables = {k: x if x.value.ndim == 2 else x.to_frame("").T for k, x in found.items()}
    if {"_TYPE_", "_NAME_"} & set(tables["N"].value.columns):
        raise InputError("The data set is a matrix already.")
    return PD.concat(tables, names=["_TYPE_", "_NAME_"]).reset_index()


def _show_correlations(
    method: str, corr: pd.DataFrame, counts: pd.DataFrame, with_tests: bool, session: Session
) -> None:
    is_even = len(np.unique(counts)) == 1
    title = f"{method.capitalize()} Correlation Coefficients"
    title += f", N = {counts.to_numpy()[0, 0]:.0f}" if is_even else ""
    session.show(table(title, corr, "", dotted(5)))
    if with_tests:
        df = (counts - 2).where(counts > 2)
        t = corr.abs() * (df / (1 - corr**2).clip(lower=1e-300)) ** 0.5
        is_own = corr.index.to_numpy()[:, None] == corr.columns.to_numpy()
        pvalues = (2 * stdtr(df, -t)).mask(is_own)
        title = "Prob > |r| under H0: Rho=0"
        session.show(table(title, pvalues, "", sas_pvalue))
    if not is_even:
        session.show(table("Number of Observations", counts, "", fixed(0)))


def _alpha(items: Code, session: Session) -> dict[str, Code]:
    """From the covariances and the correlations. No item is reversed."""
    if items.value.isna().any(axis=None):
        session.note(
            "Without NOMISS, alpha rests on each pair's own cases. SAS's manual asks for NOMISS, "
            "and its figure may differ.",
            DataWarning,
        )
    k, found = items.value.shape[1], dict[str, Code]()
    for kind, matrix in (("RAW", items.cov()), ("STD", items.corr())):
        matrix = session.bind("matrix", matrix)
        own = PD.Series(NP.diag(matrix), matrix.index)
        shared = matrix.sum(skipna=False) - own
        total, trace = PD.Series(matrix.to_numpy().sum(), matrix.index), own.sum()
        rest = total - shared * 2 - own  # the variance of the sum of the other items
        figures = {
            "ALPHA": (total - trace) / total * (k / (k - 1)),
            "ALDEL": (rest.apply("+", own) - trace)
            / rest
            * ((k - 1) / (k - 2) if k > 2 else np.nan),
            "CTDEL": shared / (own * rest) ** 0.5,
        }
        found |= {kind + name: session.bind(name.lower(), x) for name, x in figures.items()}
    kinds = {"RAW": "Raw", "STD": "Standardized"}
    alphas = pd.Series({word: found[f"{kind}ALPHA"].value.iloc[0] for kind, word in kinds.items()})
    session.show(
        table("Cronbach Coefficient Alpha", alphas.to_frame("Alpha"), "Variables", fixed(6))
    )
    columns = {
        f"{word}\n{name}": found[kind + key].value
        for kind, word in kinds.items()
        for key, name in (("CTDEL", "Corr. with Total"), ("ALDEL", "Alpha"))
    }
    title = "Cronbach Coefficient Alpha with Deleted Variable"
    session.show(table(title, pd.DataFrame(columns), "Deleted Variable", dotted(6)))
    return found
