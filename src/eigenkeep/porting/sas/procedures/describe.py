"""PROC PRINT and PROC MEANS."""

from dataclasses import replace
from typing import Any

import pandas as pd

from eigenkeep.errors import InputError
from eigenkeep.porting.common.code import PD, ROUTINES, Code
from eigenkeep.porting.common.session import Session
from eigenkeep.porting.common.tables import dotted, fixed, table
from eigenkeep.porting.data.values import as_number, is_missing, of_column
from eigenkeep.porting.sas.language.syntax import expand_variables, numeric_variables
from eigenkeep.porting.sas.steps.groups import by_groups, by_variables, heading
from eigenkeep.porting.sas.steps.library import Library
from eigenkeep.porting.sas.steps.procedure import Procedure

PRINT_STATEMENTS = "var id"
PRINT_OPTIONS = {"data": "any", "noobs": "switch"}
PRINT_OPTIONS |= dict.fromkeys(["label l", "split s", "double d", "uniform", "heading"], "cosmetic")
_MOST_PRINTED = 500
# By SAS's names for them: the heading, and our name or the percentile.
_STATISTICS: dict[str, tuple[str, Any]] = {
    "n": ("N", "N"),
    "nmiss": ("N Miss", "nmiss"),
    "mean": ("Mean", "mean"),
    "std stddev": ("Std Dev", "sd"),
    "min": ("Minimum", "min"),
    "max": ("Maximum", "max"),
    "sum": ("Sum", "sum"),
    "var": ("Variance", "Var"),
    "stderr": ("Std Error", "stderr"),
    "range": ("Range", "range"),
    "skewness skew": ("Skewness", "skewness"),
    "kurtosis kurt": ("Kurtosis", "kurtosis"),
    "median p50": ("Median", 50),
    "q1 p25": ("Lower Quartile", 25),
    "q3 p75": ("Upper Quartile", 75),
}
_BY_FIRST_NAME = {names.split()[0]: found for names, found in _STATISTICS.items()}
MEANS_STATEMENTS = "var by class"
MEANS_OPTIONS = {"data": "any", "maxdec": "whole", "fw": "cosmetic", "nolabels nolabel": "cosmetic"}
MEANS_OPTIONS |= dict.fromkeys([*_STATISTICS, "missing", "noprint", "nway", "nonobs"], "switch")


def print_rows(procedure: Procedure, library: Library, session: Session) -> None:
    frame = library.read(procedure.options.get("data"), procedure.where, renumbered=True).value
    ids, names = (expand_variables(procedure.lists.get(x, []), frame) for x in ("id", "var"))
    shown = frame[ids + [x for x in names or frame.columns if x not in ids]].head(_MOST_PRINTED)
    if len(frame) > len(shown):
        session.note(f"Only the first {len(shown)} of {len(frame):,} rows are printed.")
    if shown.empty:
        return
    cells = pd.DataFrame({name: _written(column) for name, column in shown.items()})
    if (ids or "noobs" in procedure.options) and cells.shape[1] > 1:
        return session.show(
            table("", cells.set_index(cells.columns[0]), str(cells.columns[0]), str)
        )
    session.show(table("", cells.set_axis(cells.index + 1), "Obs", str))


def _written(column: pd.Series) -> list[str]:
    if column.dtype.kind == "f":
        return [
            "." if pd.isna(value) else f"{value:.{15 if value % 1 == 0 else 6}g}"
            for value in column
        ]
    return ["" if pd.isna(value) else str(value) for value in column]


def statistics_of(
    frame: Code, names: list[Any], wanted: list[str], session: Session
) -> pd.DataFrame:
    """Each variable over the rows that have it, under SAS's headings."""
    columns = {name: as_number(of_column(frame[name])) for name in names}
    moments = PD.DataFrame({name: ROUTINES.moments_of(x) for name, x in columns.items()}).T
    found = session.produce("moments", moments).value
    n = found["N"]
    found = found.assign(
        nmiss=len(frame.value) - n,
        stderr=found["sd"] / n**0.5,
        range=found["max"] - found["min"],
        sum=found["sum"].where(n > 0),
        skewness=(found["skewness"] * (n * (n - 1)) ** 0.5 / (n - 2)).where(n > 2),
        kurtosis=(((n + 1) * (found["kurtosis"] - 3) + 6) * (n - 1) / (n - 2) / (n - 3)).where(
            n > 3
        ),
    )
    chosen = dict(_BY_FIRST_NAME[word] for word in wanted)
    if points := [key for key in chosen.values() if isinstance(key, int)]:
        centiles = {name: ROUTINES.percentiles_of(x, points) for name, x in columns.items()}
        found = found.join(session.bind("centiles", PD.DataFrame(centiles, points).T).value)
    return found[list(chosen.values())].set_axis(list(chosen), axis=1)


def statistics_table(title: str, statistics: pd.DataFrame, digits: int) -> str:
    counts = dict.fromkeys(["N", "N Miss"], fixed(0))
    return table(title, statistics, "Variable", dotted(digits), counts)


def means(procedure: Procedure, library: Library, session: Session) -> None:
    options, lists = procedure.options, procedure.lists
    frame = session.bind("data", library.read(options.get("data"), procedure.where))
    classes = expand_variables(lists.get("class", []), frame.value)
    grouped = replace(procedure, lists={"by": lists.get("by", []) + lists.get("class", [])})
    others = by_variables(grouped, frame.value)
    names = expand_variables(lists.get("var", []), frame.value)
    if not (names := names or [x for x in numeric_variables(frame.value) if x not in others]):
        raise InputError("PROC MEANS needs a numeric variable.")
    for name in [] if "missing" in options else classes:
        frame = session.bind("data", frame[~is_missing(of_column(frame[name]))])
    wanted = [word for word in options if word in _BY_FIRST_NAME] or [
        "n",
        "mean",
        "std",
        "min",
        "max",
    ]
    session.quiet = "noprint" in options
    session.show("The MEANS Procedure")
    for group, rows in by_groups(grouped, frame):
        rows = session.bind("group", rows) if group else rows
        statistics = statistics_of(rows, names, wanted, session)
        session.show(
            statistics_table(heading(group), statistics, min(max(options.get("maxdec", 7), 0), 8))
        )
