"""eigenkeep run: a Stata do-file or a SAS program."""

import re
import warnings
from argparse import Namespace
from functools import cache, partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from eigenkeep.cli.commands.scores_file import read_to_copy, scores_csv
from eigenkeep.errors import InputError, announce, counted
from eigenkeep.files.readers import read_corr
from eigenkeep.files.tables.frame import Cases
from eigenkeep.porting.common.code import EK, Code
from eigenkeep.porting.common.job import Job
from eigenkeep.porting.common.limits import MAX_SCRIPT, within
from eigenkeep.porting.data.files import Access, Source
from eigenkeep.porting.data.reading import Reading, read_call, text_of
from eigenkeep.porting.sas.run import sas_job
from eigenkeep.porting.stata.run import as_logged, stata_job
from eigenkeep.report.destination import same_file, write_whole
from eigenkeep.report.figures import figure_path, save_figure

# The models' messages name the flags of their own commands, in an aside.
_ASIDE = re.compile(r" \([^()]*?--([a-z-]+)[^()]*\)|, or --(corr) and --nobs on the command line")


def run_job(arguments: Namespace, paths: dict[str, Path]) -> tuple[str, list[str]]:
    """The text for standard output, and the notes for standard error."""

    def with_own_flags(message: object) -> str:
        def aside(found: re.Match[str]) -> str:
            return found[0] if (found[1] or found[2]).replace("-", "_") in arguments else ""

        return _ASIDE.sub(aside, str(message))

    show = warnings.showwarning
    with warnings.catch_warnings():
        warnings.showwarning = lambda text, *rest: show(with_own_flags(text), *rest)  # type: ignore[assignment]
        try:
            output, notes = _run(arguments, paths)
        except InputError as error:
            raise InputError(with_own_flags(error)) from None
    return output, list(map(with_own_flags, notes))


def _run(arguments: Namespace, paths: dict[str, Path]) -> tuple[str, list[str]]:
    path = Path(arguments.job)
    if path.suffix.lower() not in (".do", ".log", ".sas"):
        raise InputError(f"Cannot tell the program of '{path}': name it .do, .log or .sas.")
    codes = [code.strip() for word in arguments.na_values or [] for code in word.split(",")]
    if any("=" in code for code in codes):
        raise InputError("For a job, --na-values takes codes for all columns, without NAME=.")
    flags = (arguments.decimal, arguments.encoding, arguments.header, arguments.sheet)
    reading, read = Reading(arguments.sep, *flags, codes or None), list[Cases]()
    text, given = _script(path, reading), _given(arguments, reading, paths.get("scores"), read)
    is_sas = path.suffix.lower() == ".sas"
    is_unnamed = len(given) == 1 and not (is_sas and any(_named(x)[0] for x in arguments.data))
    settings = {"given": given, "stands_in": is_unnamed, "saves_figures": not arguments.write}
    access = Access.of(path.parent, arguments.write, arguments.replace, reading=reading, **settings)
    plt.switch_backend("agg")
    job, made, output = (_sas if is_sas else _stata)(text, access, arguments)
    if "scores" in paths:
        if made is None:
            raise InputError("The job made no data for --scores to write.")
        write_whole(paths["scores"], scores_csv(made, read), arguments.replace)
    notes = job.notes + _save_figures(job, paths.get("plot"), arguments.replace)
    return job.python if arguments.python else output, notes


def _script(path: Path, reading: Reading) -> str:
    within(path.stat().st_size / 4 if path.is_file() else 0, MAX_SCRIPT, "characters in a script")
    text, _, notes = text_of(path, reading.encoding_of(path))
    announce(notes)
    return text


def _given(
    arguments: Namespace, reading: Reading, scores: Path | None, read: list[Cases]
) -> dict[str, Source]:
    """Each is read when the job needs it, and is then added to ``read``."""

    def load(file: Path) -> Code:
        options = vars(reading) | {"encoding": reading.encoding_of(file)}
        read.append(read_to_copy(str(file), scores is not None, **options))
        return read_call(file.absolute(), options, read[-1].frame.copy())

    given = {}
    for name, file in map(_named, arguments.data):
        if scores is not None and same_file(file, scores):
            raise InputError(
                "--scores names the file of data. Give the scores a file of their own."
            )
        path = Path(file).expanduser()
        if file != "-" and not path.exists():
            raise InputError(f"There is no file '{file}'.")
        source = Source(cache(partial(load, path)), path.absolute() if path.is_file() else None)
        given[(name or path.stem).lower()] = source
    if len(given) < len(arguments.data):
        raise InputError("Two files of data have one name. Write --data NAME=FILE.")
    return given | (
        {arguments.example: Source(EK.datasets.load_holzinger)} if arguments.example else {}
    )


def _named(word: str) -> tuple[str, str]:
    found = re.fullmatch(r"([\w.]+)=(.+)", word)
    return (found[1], found[2]) if found and not Path(word).exists() else ("", word)


def _stata(text: str, access: Access, arguments: Namespace) -> tuple[Job, Any, str]:
    options = {name: getattr(access.reading, name) for name in ("sep", "decimal", "sheet")}
    matrices = {
        name or Path(file).stem: read_corr(
            file, encoding=access.reading.encoding_of(Path(file)), **options
        )[0]
        for name, file in map(_named, arguments.matrix)
    }
    job = stata_job(text, access, matrices, arguments.skip_unknown, None)
    return job, job.data, "\n\n".join(filter(None, map(as_logged, job.steps)))


def _sas(text: str, access: Access, arguments: Namespace) -> tuple[Job, Any, str]:
    if arguments.matrix:
        raise InputError("--matrix is for Stata. Give SAS a TYPE=CORR data set with --data.")
    job, last = sas_job(text, access, arguments.skip_unknown, None, {})
    return job, last, str(job)


def _save_figures(job: Job, path: Path | None, replace: bool) -> list[str]:
    count, notes = len(job.figures), []
    if path is not None:
        names = [f"{path.with_suffix('')}-{k + 1}{path.suffix}" for k in range(count)]
        files = (
            [path] if count == 1 else [figure_path(name, replace, "--replace") for name in names]
        )
        for figure, file in zip(job.figures, files, strict=True):
            save_figure(figure, file, replace)
    if bool(count) != (path is not None):
        advice = " --plot FILE saves them." if count else ""
        notes.append(f"The job drew {counted(count, 'figure')}.{advice}")
    for figure in job.figures:
        plt.close(figure)
    return notes
