"""Carry out a DATA step. Each instruction acts on all the rows that reach it, at once."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from eigenkeep.errors import DataWarning, InputError, quoted
from eigenkeep.porting.common.code import COMPARISONS, PD, Code, code
from eigenkeep.porting.common.expression import Node
from eigenkeep.porting.common.limits import MAX_COMMANDS, within
from eigenkeep.porting.common.session import Session, Unsupported
from eigenkeep.porting.data.operations import assigned, both, replaced
from eigenkeep.porting.data.reading import are_numbers, numbers_from
from eigenkeep.porting.data.values import (
    as_number,
    as_series,
    constant,
    is_constant,
    is_text,
    type_mismatch,
)
from eigenkeep.porting.sas.data_step.program import (
    Assignment,
    Branch,
    Delete,
    Instruction,
    Loop,
    Output,
    Program,
)
from eigenkeep.porting.sas.data_step.variables import LAG, Variable
from eigenkeep.porting.sas.language.expression import SasEvaluator
from eigenkeep.porting.sas.steps.library import DataSet, Library, renaming

_MOST_CELLS = 100_000_000


def run_program(
    program: Program, targets: list[DataSet], library: Library, session: Session
) -> None:
    line, rows = session.line, program.rows
    if program.reader.fields:
        rows = program.reader.read(library, targets[0].name, bool(program.instructions), session)
    execution = _Execution(program, PD.DataFrame(index=[0]) if rows is None else rows, session)
    execution.run(program.instructions, None)
    session.line = line
    if not program.has_output:
        execution.run([Output(line, [])], None)
    choices = program.choices
    chosen = DataSet("", keep=choices.get("keep"), drop=choices.get("drop"))
    chosen = replace(chosen, rename=renaming(choices.get("rename", [])))
    for target in targets:
        parts = [frame for names, frame in execution.outputs if not names or target.name in names]
        frame = parts[0] if parts else execution.data.iloc[:0]
        if len(parts) > 1:  # a row's copies stand together
            frame = PD.concat(parts).sort_index(kind="stable").reset_index(drop=True)
        library.write(target, chosen.narrowed(frame, session=session))


class _Execution(SasEvaluator):
    """``_rows`` reach the instruction at hand, and ``_alive`` are not deleted. None is all."""

    def __init__(self, program: Program, data: Code, session: Session) -> None:
        self._variables, self._session = program.variables, session
        self._rows: Code | None = None
        self._alive: Code | None = None
        self._indexes: dict[str, Code] = {}
        self.outputs: list[tuple[list[str], Code]] = []
        held = self._variables.held
        if not (data.value.index.is_unique and data.value.index.is_monotonic_increasing):
            data = data.reset_index(drop=True)
        new = {v.name: code("" if v.is_text else np.nan) for v in held.values() if not v.is_read}
        data, order = assigned(data, new), [v.name for v in held.values()]
        self.data = session.assign(
            "step", data if list(data.value.columns) == order else data[order]
        )
        used = (held[key] for key in sorted(self._variables.used & set(held)))
        if unset := [v.name for v in used if not (v.is_read or v.is_assigned)]:
            session.note(f"{quoted(unset)} has no values: it is neither read nor set.", DataWarning)

    def name(self, word: str) -> Code:
        if word in self._indexes:
            return self._indexes[word]
        if word == "_i_":
            raise InputError("An array needs a subscript, outside DO OVER.")
        if word == "_n_":
            return self.positions()
        return self.column(self._variables.held[word].name)

    def subscript(self, node: Node) -> Code:
        element = self._element(node)
        return self.value(element.constant or Node("name", str(element.name).lower()))

    def _element(self, node: Node) -> Variable:
        members, place = self._variables.arrays[node.value], self._setting(node.parts[0])
        if len(node.parts) > 1 or isinstance(place, str) or not 1 <= place < len(members) + 1:
            raise InputError(f"The subscript {place} is out of the range of '{node.value}'.")
        return members[int(place) - 1]

    def _setting(self, node: Node) -> Any:
        """A subscript or the limit of a loop, which all rows must share."""
        if is_constant(value := self.value(node)):
            return value.value
        rows = both(self._alive, self._rows)
        if len(kinds := (value.value if rows is None else value.value[rows.value]).unique()) > 1:
            raise Unsupported("A subscript or a limit of DO that differs by row is not supported.")
        return next(iter(kinds), 1)

    def call(self, name: str, arguments: list[Code]) -> Code:
        """LAG gives its argument as it was when it was last reached."""
        if not (lag := LAG.fullmatch(name)):
            return super().call(name, arguments)
        values, rows = self.series(arguments[0]), both(self._alive, self._rows)
        values = values if is_text(values) and lag[1] == "lag" else as_number(values)
        earlier = (values if rows is None else values[rows]).shift(int(lag[2] or 1))
        earlier = earlier.reindex(self.data.index)
        return (
            values - earlier
            if lag[1] == "dif"
            else earlier.fillna("")
            if is_text(values)
            else earlier
        )

    def _combine(self, symbol: str, index: Code, left: Code, right: Code) -> Code:
        if symbol not in COMPARISONS or is_text(left) != is_text(right):
            left, right = self._converted(left), self._converted(right)
        return super()._combine(symbol, index, left, right)

    def _converted(self, value: Code) -> Code:
        """Text that stands for a number is read as one. With no number in it, it may be labels."""
        if not is_text(value):
            return value
        text = as_series(value, PD.RangeIndex(1))
        numbers = numbers_from(text)
        if odd := [x for x in text.value.unique() if not are_numbers([x])]:
            if numbers.value.isna().all() or (self.data.value.dtypes == "category").any():
                raise type_mismatch()
            note = f"Text such as {odd[0][:20]!r} is no number, so it counts as missing, as in SAS."
            self._session.note(note, DataWarning)
        return constant(numbers.value.iloc[0]) if is_constant(value) else numbers

    def run(self, instructions: list[Instruction], rows: Code | None) -> None:
        session = self._session
        for instruction in instructions:
            self._rows, session.line = rows, instruction.line
            session.budget.count_command()
            if isinstance(instruction, Assignment):
                target = instruction.target
                variable = (
                    self._element(target) if target.parts else self._variables.held[target.value]
                )
                if str(variable.name).lower() in self._indexes:
                    raise Unsupported("A loop that changes its own index is not supported.")
                self._assign(variable, self.value(instruction.value), rows)
            elif isinstance(instruction, Branch):
                self._branch(instruction, rows)
            elif isinstance(instruction, Loop):
                self._loop(instruction, rows)
            elif isinstance(instruction, Delete):
                spared = PD.Series(False, self.data.index) if rows is None else ~rows
                self._alive = session.bind(
                    "kept", spared if self._alive is None else self._alive & spared
                )
            else:
                self._output(instruction.names, both(self._alive, rows))

    def _assign(self, variable: Variable, value: Code, rows: Code | None) -> None:
        old = self.column(variable.name)
        value = value if variable.is_text else self._converted(value)
        if is_text(value) and variable.length is not None:
            value = self.series(value).str.slice(0, variable.length).str.rstrip(" ")
        elif is_text(value) and 0 < max(map(len, old.value), default=0) < max(
            map(len, self.series(value).value)
        ):
            self._session.note(
                f"'{variable.name}' gets a longer text than any that it holds. SAS cuts it short "
                "if the variable is no wider, and here it is kept whole.",
                DataWarning,
            )
        new = replaced(old, rows, value, self.data.index)
        self.data = self._session.assign("step", assigned(self.data, {variable.name: new}))

    def _branch(self, branch: Branch, rows: Code | None) -> None:
        if is_constant(test := self.value(branch.condition)):
            holds = as_number(test).value != 0 and not math.isnan(test.value)
            return self.run(branch.then if holds else branch.otherwise, rows)
        chosen = self._session.bind("rows", self.truth(test))
        self.run(branch.then, both(rows, chosen))
        self.run(branch.otherwise, both(rows, ~chosen))

    def _loop(self, loop: Loop, rows: Code | None) -> None:
        """After a range, the index is one step past its last value."""
        if loop.index in self._indexes:
            raise Unsupported("A loop inside another with the same index is not supported.")
        for limits in loop.ranges:
            self._rows = rows
            last, *others = map(self._setting, limits)
            values = [last]
            if others:
                stop, step = [*others, 1][:2]
                if (
                    any(isinstance(x, str) or not math.isfinite(x) for x in (last, stop, step))
                    or not step
                ):
                    raise InputError("DO needs numbers for its limits, and a step that is not 0.")
                within((stop - last) / step, MAX_COMMANDS, "passes through a loop")
                values = []
                while (last <= stop if step > 0 else last >= stop) and len(values) <= MAX_COMMANDS:
                    values.append(last)
                    last += step
            for value in values:
                self._session.budget.count_command()
                self._indexes[loop.index] = constant(value)
                self.run(loop.body, rows)
            self._indexes.pop(loop.index, None)
        if loop.index != "_i_":
            self._assign(self._variables.held[loop.index], constant(last), rows)

    def _output(self, names: list[str], rows: Code | None) -> None:
        held = self._variables.held
        frame = assigned(
            self.data, {held[k].name: v for k, v in self._indexes.items() if k in held}
        )
        self.outputs.append(
            (names, self._session.bind("output", frame if rows is None else frame[rows]))
        )
        within(
            sum(frame.value.size for _, frame in self.outputs), _MOST_CELLS, "cells from one step"
        )
