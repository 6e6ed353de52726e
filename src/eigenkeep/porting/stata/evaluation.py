"""What the names in an expression stand for, row by row and within the groups of by."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

import pandas as pd

from eigenkeep.errors import InputError
from eigenkeep.porting.common.code import ROUTINES, Code
from eigenkeep.porting.common.expression import Node
from eigenkeep.porting.common.session import ProgramError
from eigenkeep.porting.data.evaluation import Evaluator
from eigenkeep.porting.data.values import (
    as_number,
    constant,
    has_letters,
    is_constant,
    is_text,
    of_column,
)
from eigenkeep.porting.stata.language.expression import FUNCTIONS
from eigenkeep.porting.stata.language.tokens import as_macro
from eigenkeep.porting.stata.memory import Memory

_TABLES: dict[str, Callable[[pd.DataFrame], int]] = {"rowsof": len, "colsof": lambda x: x.shape[1]}


class StataEvaluator(Evaluator):
    """``rows`` are those that a running sum takes in."""

    side = 1
    functions: ClassVar = FUNCTIONS

    def __init__(self, memory: Memory, rows: Code | None = None) -> None:
        self._memory, self._rows = memory, rows

    @cached_property
    def data(self) -> Code:  # type: ignore[override]
        """Only when it is needed, since scalars do without."""
        return self._memory.data

    def name(self, word: str) -> Code:
        memory, (kind, _, inner) = self._memory, word.removesuffix(")").partition("(")
        if word == "e(sample)":
            return memory.estimation_sample()
        if word in ("_n", "_N"):
            return self._row_numbers() if word == "_n" else self._counts()
        if word in ("_pi", "c(pi)", "_rc"):
            return constant(memory.return_code() if word == "_rc" else math.pi)
        if word in ("c(N)", "c(k)"):
            return constant(self.data.value.shape[word == "c(k)"])
        if kind in _TABLES and inner:
            return constant(_TABLES[kind](memory.table(inner).value))
        if kind == "c" and inner:
            raise memory.session.omit(word)
        if kind in ("r", "e") and inner:
            if isinstance(found := memory.stored(word), Code):
                raise InputError(f"Type mismatch: {word} is a matrix.")
            return constant(found)
        if inner or (memory.has_scalar(word) and not memory.has_variable(word)):
            return constant(memory.scalar(inner or word))
        return self.column(memory.variable(word))

    def column(self, name: Any) -> Code:
        """A yearly date is its number. Readers give it as the first of January."""
        column, is_yearly = self.data[name], False
        if isinstance(column.value.dtype, pd.PeriodDtype):
            is_yearly = column.value.array.freqstr.startswith(("A", "Y"))
        elif column.value.dtype.kind == "M":
            dates = column.value.dropna()
            is_yearly = (dates.dt.is_year_start & (dates == dates.dt.normalize())).all()
        return of_column(column.dt.year.where(column.notna()) if is_yearly else column)

    def _row_numbers(self) -> Code:
        self._memory.warn_of_ties()
        if (groups := self._memory.groups) is not None:
            return groups.groupby(groups).cumcount().apply("+", 1)
        return self.positions()

    def _counts(self) -> Code:
        groups = self._memory.groups
        return self.data.index.size if groups is None else groups.groupby(groups).transform("size")

    def subscript(self, node: Node) -> Code:
        if node.value in ("_b", "_se"):  # of a model that was passed over
            self._memory.require("e")
        places = [as_number(self.value(part)) for part in node.parts]
        if len(places) == 1:
            values, own = self.name(node.value), self._row_numbers()
            wanted, counts = self.series(places[0]), self.series(self._counts())
            found = ROUTINES.value_in_row(self.series(values), wanted, own, counts)
            return found.fillna("") if is_text(values) else found.astype("float64")
        cells = self._memory.table(node.value).value.to_numpy(float)
        if len(places) > 2 or not all(map(is_constant, places)):
            raise InputError(f"A cell of the matrix '{node.value}' needs two constant subscripts.")
        row, column = (place.value for place in places)
        if not (1 <= row <= len(cells) and 1 <= column <= cells.shape[1]):
            raise InputError(f"{node.value}[{row:g},{column:g}] lies outside the matrix.")
        return constant(cells[int(row) - 1, int(column) - 1])

    def call(self, name: str, arguments: list[Code]) -> Code:
        if name != "sum":
            return super().call(name, arguments)
        self._memory.warn_of_ties()
        terms, groups = as_number(self.series(arguments[0])).fillna(0), self._memory.groups
        terms = terms if self._rows is None else terms.where(self._rows, 0)
        return (terms if groups is None else terms.groupby(groups)).cumsum()

    def compare(self, symbol: str, index: Code, left: Code, right: Code) -> Code:
        """Most readers merge .a to .z, after which a test for one would be silently false."""
        asks = is_constant(right) and has_letters(right.value) and len(left.value) > 1
        if asks and not self._memory.keeps_letters():
            raise InputError(
                f"{as_macro(right.value)} is not supported for these data, which hold none. "
                "read_data keeps those of a file; otherwise use missing()."
            )
        try:
            return super().compare(symbol, index, left, right)
        except ProgramError as error:  # Stata would have the codes, so capture must not hide it
            if (self._memory.dataset.frame.dtypes == "category").any():
                raise InputError(str(error)) from None
            raise


def scalar_value(memory: Memory, tree: Node) -> float | str:
    """In the first row, if it names variables."""
    found = StataEvaluator(memory).value(tree)
    if is_constant(found):
        return found.value if is_text(found) else float(found.value)
    if is_text(found):
        return next(iter(found.value), "")
    return float(next(iter(found.value), math.nan))
