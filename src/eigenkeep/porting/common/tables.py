"""Tables under another program's headings."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from eigenkeep.report.table import Table, number

Format = Callable[[Any], str]
PAD = "\u2800"  # a blank that a table does not trim, to line up cells with and without a mark


def fixed(digits: int) -> Format:
    return lambda value: "Infty" if value == math.inf else number(value, f".{digits}f")


def dotted(digits: int) -> Format:
    """With a dot for a missing figure."""
    return lambda value: fixed(digits)(value) or "."


def sas_pvalue(value: Any) -> str:
    return number(value, ".4p").replace("<0", "<") or "."


def table(
    title: str,
    frame: pd.DataFrame,
    corner: str,
    usual: Format,
    special: Mapping[Any, Format] | None = None,
) -> str:
    """The index is the first column. ``special`` has the formats of some columns."""
    cells = [list(map((special or {}).get(name, usual), column)) for name, column in frame.items()]
    grid = Table(zip(frame.index, *cells, strict=True), [corner, *map(str, frame.columns)])
    return f"{title}\n{grid.as_text()}".lstrip("\n").replace(PAD, " ")


def named(frame: pd.DataFrame, stem: str, both: bool = False) -> pd.DataFrame:
    """With Factor1 for 1 in the columns, or in the rows as well."""
    frame = frame.add_prefix(stem).rename_axis(columns=None)
    return frame.add_prefix(stem, axis=0).rename_axis(None) if both else frame
