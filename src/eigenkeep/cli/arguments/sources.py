"""The flags that say where the data are, and how they become a sample."""

import argparse
from typing import Any

from eigenkeep.inputs.options import KEYWORDS


def add_input(sub: argparse.ArgumentParser, examples: tuple[str, ...]) -> Any:
    sub.add_argument("--plot", metavar="FILE", help="write the figure as .png, .pdf or .svg")
    sub.add_argument(
        "--replace", action="store_true", help="let a file that is written replace one"
    )
    group = sub.add_argument_group("input")
    group.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="text, Excel, Stata, SAS or SPSS; - for standard input",
    )
    group.add_argument("--example", choices=examples, help="bundled data instead of a file")
    group.add_argument(
        "--vars",
        nargs="+",
        metavar="NAME",
        help="names, ranges (x1-x9) or wildcards; by default every numeric column",
    )
    group.add_argument("--exog", nargs="+", metavar="NAME", help="covariates to partial out")
    add_reading(group)
    return group


def _separator(word: str) -> str:
    return "\t" if word in ("\\t", "tab") else word


def add_reading(group: Any) -> None:
    group.add_argument("--sep", type=_separator, help="the separator, if it cannot be detected")
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,"
    )
    group.add_argument("--encoding", help="of a file that is not Unicode")
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names"
    )
    group.add_argument("--sheet", help="the name of an Excel sheet")


def add_sample(sub: argparse.ArgumentParser) -> None:
    group = add_input(sub, ("holzinger", "physical"))
    group.add_argument(
        "--corr", action="store_true", help="FILE is a correlation or covariance matrix"
    )
    group.add_argument("--nobs", type=int, help="its number of cases")
    for option in KEYWORDS:
        name = option.name.replace("_", "-")
        group.add_argument(f"--{name}", default=option.default, **option.metadata)
