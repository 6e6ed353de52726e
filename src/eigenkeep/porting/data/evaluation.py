"""Work out an expression in every row of a frame, by one program's rules for missing values."""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from eigenkeep.porting.common.code import COMPARISONS, NP, PD, ROUTINES, Code, code
from eigenkeep.porting.common.expression import Node
from eigenkeep.porting.common.limits import MAX_EXPANDED, within
from eigenkeep.porting.common.session import Unsupported
from eigenkeep.porting.data.functions import Function
from eigenkeep.porting.data.values import (
    as_number,
    as_series,
    constant,
    has_letters,
    is_constant,
    is_text,
    missing_value,
    type_mismatch,
)

_ONE_ROW = Code("", pd.RangeIndex(1))


class Evaluator:
    """``side`` is 1 where a missing value is above every number, and -1 where it is below."""

    side: ClassVar[int]
    functions: ClassVar[Mapping[str, Function]]

    def __init__(self, data: Code) -> None:
        self.data = data

    def name(self, word: str) -> Code:
        raise NotImplementedError

    def subscript(self, node: Node) -> Code:
        raise NotImplementedError

    def condition(self, tree: Node) -> Code:
        """A Boolean Series."""
        return self.truth(self.series(self.value(tree)))

    def quantity(self, tree: Node) -> Code:
        """A Series of numbers."""
        return as_number(self.series(self.value(tree)))

    def series(self, value: Code) -> Code:
        return as_series(value, self.data.index)

    def positions(self) -> Code:
        """The rows' numbers, from 1."""
        return PD.Series(NP.arange(self.data.index.size).apply("+", 1), self.data.index)

    def truth(self, value: Code) -> Code:
        if value.value.dtype == bool:
            return value
        if is_text(value):
            raise type_mismatch()
        return (value.fillna(0) if self.side < 0 else value).apply("!=", 0)

    def value(self, node: Node) -> Code:
        if node.kind in ("number", "text"):
            return constant(node.value)
        if node.kind == "missing":
            return code(missing_value(node.value))
        if node.kind == "name":
            return self.name(node.value)
        if node.kind == "subscript":
            return self.subscript(node)
        if node.kind == "chain":
            found = self.value(node.parts[0])
            for symbol, part in zip(node.value, node.parts[1:], strict=True):
                found = self._folded(partial(self._combine, symbol), found, self.value(part))
            return found
        parts = [self.value(part) for part in node.parts]
        if node.kind == "not":
            return self._folded(lambda index, x: ~self.truth(as_series(x, index)), *parts)
        if node.kind == "inlist":
            return self._folded(self._among, *parts)
        return self.call(node.value, parts)

    def call(self, name: str, arguments: list[Code]) -> Code:
        function = self.functions[name]

        def prepared(kind: str, value: Code, index: Code) -> Any:
            if kind != "a" and is_text(value) != (kind in "tT"):
                raise type_mismatch()
            if kind.isupper() and not is_constant(value):
                raise Unsupported(f"{name}() is supported only with constants for its settings.")
            if kind.isupper():
                return value.value
            return as_series(value if is_text(value) else as_number(value), index)

        def compute(index: Code, *_: Code) -> Code:
            pairs = zip(function.kinds(name, len(arguments)), arguments, strict=True)
            return function.compute(*(prepared(kind, value, index) for kind, value in pairs))

        return self._folded(compute, *arguments)

    def _folded(self, compute: Callable[..., Code], *operands: Code) -> Code:
        """Constants are worked out as one row, so that they follow the same rules."""
        if all(map(is_constant, operands)):
            first = as_series(operands[0], _ONE_ROW)
            return constant(compute(_ONE_ROW, first, *operands[1:]).value.iloc[0])
        found = compute(self.data.index, *operands)
        within(len(found.source), MAX_EXPANDED, "characters in the Python of an expression")
        return found

    def _combine(self, symbol: str, index: Code, left: Code, right: Code) -> Code:
        if symbol in COMPARISONS:
            return self.compare(symbol, index, left, right)
        if symbol in ("&", "|"):
            first, second = (self.truth(as_series(value, index)) for value in (left, right))
            return first.apply(symbol, second)
        if symbol == "+" and self.side > 0 and is_text(left) and is_text(right):
            joined = left.apply("+", right)
            within(max(map(len, joined.value), default=0), 10_000, "characters in a text")
            return joined
        left, right = as_number(left), as_number(right)
        if symbol == "**":
            return ROUTINES.where_defined(NP.power, as_series(left, index), as_series(right, index))
        found = left.apply(symbol, right)
        may_divide_by_0 = symbol == "/" and not is_constant(right)
        if may_divide_by_0 or has_letters(found.value) or np.isinf(found.value).any():
            return found.where(NP.isfinite)
        return found

    def compare(self, symbol: str, index: Code, left: Code, right: Code) -> Code:
        if is_text(left) != is_text(right):
            raise type_mismatch()
        if is_text(left):
            return left.apply(symbol, right)
        beyond = self.side * math.inf
        if is_constant(right) and not math.isnan(right.value):
            compare = COMPARISONS[symbol]
            agrees = compare(beyond, right.value) == compare(math.nan, right.value)
            return (left if agrees else _filled(left, beyond)).apply(symbol, right)
        if self.side > 0 and (has_letters(left.value) or has_letters(right.value)):
            left, right = (ROUTINES.missing_ranked(as_series(x, index)) for x in (left, right))
        elif is_constant(right) and symbol in ("==", "!="):
            return left.isna() if symbol == "==" else left.notna()
        else:
            left, right = _filled(left, beyond), _filled(right, beyond)
        return left.apply(symbol, right)

    def _among(self, index: Code, first: Code, *choices: Code) -> Code:
        first = as_series(first, index)
        if all(
            is_constant(x) and is_text(x) == is_text(first) and pd.notna(x.value) for x in choices
        ):
            return first.isin(list(choices))
        return reduce(Code.__or__, (self.compare("==", index, first, x) for x in choices))


def _filled(value: Code, beyond: float) -> Code:
    if is_constant(value):
        return code(beyond) if math.isnan(value.value) else value
    return value.fillna(beyond) if value.value.dtype.kind == "f" else value
