"""From the command line's input arguments to a model."""

import re
from argparse import Namespace
from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from eigenkeep import datasets
from eigenkeep.errors import DataWarning, InputError, Note, announce, quoted
from eigenkeep.files.cells.spelling import is_number
from eigenkeep.files.readers import load_cases, load_corr, with_labels_as_written
from eigenkeep.files.tables.frame import Cases
from eigenkeep.inputs.matrix.counts import settle_nobs
from eigenkeep.inputs.matrix.given import MatrixInput
from eigenkeep.inputs.options import KEYWORDS
from eigenkeep.inputs.sample.checks import refuse_matrix_as_data
from eigenkeep.inputs.sample.screening.non_items import row_numbers_among
from eigenkeep.inputs.tabular.frames import numbers_or_none, require_columns
from eigenkeep.inputs.tabular.recoding import Recoding, holds_answers
from eigenkeep.inputs.tabular.table import ChosenColumns
from eigenkeep.numerics.correlation.categories import MAX_CATEGORIES
from eigenkeep.porting.stata.language.varlist import expand_varlist

_FILE = re.compile(r"\.[^\W\d]\w*$|^-$|^/dev/")


@dataclass(frozen=True)
class Source:
    """What a command read. ``cases`` has every column as read, and is None for a matrix."""

    cases: Cases | None
    _endog: Any
    _data_options: dict[str, Any]
    excluded: list[Any]

    @property
    def frame(self) -> pd.DataFrame | None:
        return None if self.cases is None else self.cases.frame

    def model(self, kind: Any, **options: Any) -> Any:
        """A factor model of this ``kind``."""
        return kind(self._endog, **self._data_options, **options)


def load_source(arguments: Namespace, notes: list[str]) -> Source:
    """Remarks on the input are added to ``notes``."""
    options = {option.name: getattr(arguments, option.name) for option in KEYWORDS}
    if arguments.corr or arguments.example == "physical":
        matrix, nobs = _matrix(arguments, notes)
        names = named_columns(arguments.vars, matrix) or list(matrix.columns)
        names, excluded = _less_excluded(names, matrix, arguments)
        given = MatrixInput(matrix.loc[names, names], nobs)
        return Source(None, given, options | {"exog": arguments.exog}, excluded)
    cases = read_cases(arguments, notes, copied=bool(getattr(arguments, "scores", None)))
    frame = cases.frame
    if arguments.nobs is not None:
        raise InputError("--nobs goes with --corr; a file of cases has its own n.")
    if arguments.example and not arguments.vars:
        arguments.vars = ["x1-x9"]
    special = [arguments.weights, arguments.freq_weights, arguments.groups]
    exog, others = _covariates(frame, arguments, special)
    ordinary = [name for name in frame.columns if name not in special]
    codes = declared(arguments.na_values, frame, ordinary, are_answers=False)
    answers = declared(arguments.categories, frame, ordinary, are_answers=True)
    names = _variables(frame, arguments, others, notes, codes, answers)
    names, excluded = _less_excluded(names, frame, arguments)
    if not arguments.vars and len(names) > 1:
        notes.append(f"Analysing {quoted(names, most=50)}. Use --vars to choose.")
    options |= {"exog": exog or None, "na_values": codes, "categories": answers}
    return Source(cases, ChosenColumns(frame, names), options, excluded)


def _less_excluded(
    names: list[Any], frame: pd.DataFrame, arguments: Namespace
) -> tuple[list[Any], list[Any]]:
    """The variables that --exclude leaves, and those that it takes."""
    unwanted = named_columns(getattr(arguments, "exclude", None), frame)
    return [n for n in names if n not in unwanted], [n for n in names if n in unwanted]


def sample_model(kind: Any, arguments: Namespace, notes: list[str], **options: Any) -> Any:
    return load_source(arguments, notes).model(kind, **options)


def settle_source(arguments: Namespace) -> None:
    for flag in ("vars", "exog", "na_values", "categories", "exclude", "names"):
        # A list swallows a FILE after it.
        words = getattr(arguments, flag, None)
        if not (arguments.file or arguments.example) and words and _FILE.search(words[-1]):
            arguments.file = words.pop()
    if (arguments.file is None) == (arguments.example is None):
        raise InputError("Give either a FILE or --example NAME.")


def keep_notes(remarks: list[Note], notes: list[str]) -> None:
    announce(remarks)
    notes += [remark.text for remark in remarks]


def read_cases(arguments: Namespace, notes: list[str], copied: bool = False) -> Cases:
    """``copied`` says that every column will be written out again, and so must keep its text."""
    if arguments.example:
        frame = getattr(datasets, f"load_{arguments.example}")()
        return Cases(_with_named_index_as_column(frame), [], pd.DataFrame())
    # A word among numbers must go before the reader can tell how the numbers are written.
    codes = [
        code for word in arguments.na_values or [] if "=" not in word for code in word.split(",")
    ]
    cases = load_cases(
        arguments.file,
        arguments.sep,
        arguments.decimal,
        arguments.encoding,
        arguments.header,
        arguments.sheet,
        [code for code in codes if not is_number(code)] or None,
        True if copied else [arguments.groups],
    )
    cases = with_labels_as_written(cases, arguments.groups, codes)
    keep_notes(cases.notes, notes)
    refuse_matrix_as_data(cases.frame)
    return cases


def _with_named_index_as_column(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(drop=frame.index.name is None)


def _matrix(arguments: Namespace, notes: list[str]) -> tuple[pd.DataFrame, int]:
    if arguments.example == "holzinger":
        raise InputError("The example 'holzinger' holds cases, not a matrix. Leave --corr out.")
    nobs: int | None
    if arguments.example:
        matrix, nobs = datasets.load_physical(), 305
    else:
        matrix, nobs, remarks = load_corr(
            arguments.file, arguments.sep, arguments.decimal, arguments.encoding, arguments.sheet
        )
        keep_notes(remarks, notes)
    nobs, remarks = settle_nobs(arguments.nobs, nobs)
    keep_notes(remarks, notes)
    return matrix, nobs


def named_columns(words: list[str] | None, frame: pd.DataFrame) -> list[Any]:
    """Each word is a column as it stands, or a comma-separated list of columns and varlists."""
    columns = list(frame.columns)
    names: list[Any] = []
    for word in words or []:
        for part in map(str.strip, [word] if word in columns else word.split(",")):
            names += [part] if part in columns else expand_varlist(part, columns)
    return list(dict.fromkeys(names))


def declared(
    words: list[str] | None, frame: pd.DataFrame, columns: list[Any], are_answers: bool
) -> Any:
    """What --na-values or --categories says: a list, or a list for each column.

    ``NAMES=a,b`` is for some columns, and the other words are for all of ``columns``.
    """
    if not words:
        return None
    plain, own = [], dict[Any, list[str]]()
    for word in words:
        names, sign, values = word.partition("=")
        # An answer may itself hold the sign, as in "1 = never" or ">=5".
        if sign and (names in frame.columns or re.fullmatch(r"[^\W\d]\S*", names)):
            for name in named_columns([names], frame):
                own.setdefault(name, []).extend(values.split(","))
        else:
            plain.append(word)
    if len(plain) == 1 or not are_answers:  # an answer among others may hold a comma
        plain = [part for word in plain for part in word.split(",")]
    if not own or not plain:
        return own or plain
    if are_answers:
        return {name: plain for name in columns if holds_answers(frame[name], plain)} | own
    return dict.fromkeys(columns, plain) | {name: plain + codes for name, codes in own.items()}


def choose_columns(
    frame: pd.DataFrame, arguments: Namespace, special: list[Any], notes: list[str]
) -> tuple[pd.DataFrame, list[Any] | None]:
    """The variables with the covariates and ``special`` columns, and the covariates' names."""
    exog, others = _covariates(frame, arguments, special)
    candidates = _variables(frame, arguments, others, notes)
    numeric = {name: v for name in candidates if (v := numbers_or_none(frame[name])) is not None}
    if suspects := row_numbers_among(numeric):
        text = f"{quoted(suspects)} looks like a row number, but is analysed. See --vars."
        announce([Note(text, DataWarning)])
    return frame[candidates + others], exog or None


def _covariates(
    frame: pd.DataFrame, arguments: Namespace, special: list[Any]
) -> tuple[list[Any], list[Any]]:
    """The covariates; and all the columns that are needed but are no variables."""
    exog = named_columns(arguments.exog, frame)
    others = list(dict.fromkeys([*exog, *(name for name in special if name is not None)]))
    require_columns(frame, others)
    return exog, others


def _variables(
    frame: pd.DataFrame,
    arguments: Namespace,
    others: list[Any],
    notes: list[str],
    na_values: Any = None,
    categories: Any = None,
) -> list[Any]:
    """Those that --vars names, or else every column that is numeric once recoded."""
    if arguments.vars:
        return [name for name in named_columns(arguments.vars, frame) if name not in others]
    names = [name for name in frame.columns if name not in others]
    frame = Recoding.declare(na_values, categories, frame.columns, names, []).apply(frame)
    unusable = [name for name in names if not _holds_numbers(frame[name])]
    names = [name for name in names if name not in unusable]
    if "categories" in arguments and (advice := _answers_in_words(frame[unusable])):
        if len(names) < 2:
            raise InputError(advice)
        announce([Note(advice, DataWarning)])
    if unusable:
        notes.append(f"Left out {quoted(unusable, most=50)}: empty or not numeric.")
    return names


def _answers_in_words(text: pd.DataFrame) -> str:
    """What to say if several columns of text share a few answers."""
    found = {name: set(column.dropna().astype(str)) for name, column in text.items()}
    short = {name: words for name, words in found.items() if 1 < len(words) <= MAX_CATEGORIES}
    uses = Counter(word for words in short.values() for word in words)
    items = [name for name, words in short.items() if sum(uses[word] > 1 for word in words) > 1]
    if len(items) < 2:
        return ""
    answers = quoted(sorted({word for name in items for word in short[name]}), MAX_CATEGORIES)
    return (
        f"{quoted(items, most=5)} are text, with the answers {answers}. To analyse them, list the "
        "answers in rising order after --categories."
    )


def _holds_numbers(column: pd.Series) -> bool:
    """A column with a few bad cells counts, so that it is refused and not quietly left out."""
    values = column.dropna()
    if values.empty or numbers_or_none(values) is not None:
        return not values.empty
    return values.map(lambda cell: is_number(str(cell).strip("()-%$\u20ac\u00a3 "))).mean() > 0.25
