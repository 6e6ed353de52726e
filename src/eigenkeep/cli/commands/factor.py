"""eigenkeep factor: from a file to the table in the paper, with scores."""

from argparse import Namespace
from dataclasses import replace
from itertools import chain

import pandas as pd

from eigenkeep.base.model import sample_of, with_sample
from eigenkeep.cli.commands.scores_file import with_scores
from eigenkeep.cli.loading import Source, load_source
from eigenkeep.cli.output import Outcome, Output, pick
from eigenkeep.errors import InputError, counted, listed
from eigenkeep.factor.inference.goodness_of_fit import valid_test
from eigenkeep.factor.output.methods_text import second_order_text
from eigenkeep.factor.output.summary import TableStyle
from eigenkeep.factor.results import TEST_FIGURES, FactorResults, full_summary, solution_of
from eigenkeep.factor.schmid_leiman import hierarchy_of
from eigenkeep.factor_model import FactorModel
from eigenkeep.files.readers import read_data
from eigenkeep.inputs.arguments import seed_from

_FIGURES = (
    "n_factors method rotation normalize cov_type nobs seed converged heywood loadings structure "
    "uniqueness complexity factor_corr variance_table determinacy kmo kmo_items bartlett srmr"
)


def run(arguments: Namespace, notes: list[str]) -> Outcome:
    style = TableStyle(**pick(arguments, "sort blanks digits"))
    if arguments.method in ("dwls", "wlsmv") and arguments.corr_method == "pearson":
        arguments.corr_method = "polychoric"  # in place of the flag's default
    source = load_source(arguments, notes)
    if arguments.scores and source.frame is None:
        raise InputError("--scores needs a file of cases, not a matrix.")
    results = _fit(source, arguments, notes)
    record = pick(results, _FIGURES) | {"reliability": results.reliability()}
    solution = solution_of(results)
    if results.method == "ml":
        record |= pick(results, "llf aic caic") | {
            "aic_valid": not solution.sample.likelihood.fault
        }
    if results.method == "ml" or solution.robust:
        record |= pick(results, TEST_FIGURES) | {"chi2_valid": valid_test(solution) is not None}
    if solution.robust:
        record |= pick(results, "chi2_unscaled")
    record |= {"dropped": source.excluded, "reliability_of": record["reliability"].attrs["sums"]}
    if results.n_factors:
        record["items"] = results.item_table()
        notes += _flagged(record["items"])
    hierarchy = None
    if arguments.schmid_leiman:
        general = results.schmid_leiman()
        hierarchy = hierarchy_of(general)
        record["schmid_leiman"] = pick(
            general, "loadings second_order omega_hierarchical omega_total ecv"
        )
    if arguments.bootstrap is not None:
        results = results.bootstrap(arguments.bootstrap, results.seed, progress=arguments.progress)
    if with_errors := arguments.intervals or arguments.bootstrap is not None:
        record |= pick(results, "bse factor_corr_bse")
    scores = b""
    if arguments.scores and source.cases is not None:
        scores = with_scores(source.cases, results, arguments, notes)
    report = full_summary(results, style, with_errors, hierarchy)
    table = results.loadings.set_axis(solution.labels(solution.unit), axis=1)
    by_variable = [table, results.communality, results.uniqueness, results.complexity]
    table = pd.concat(by_variable, axis=1).rename_axis("variable")
    doubts = [
        record[name].attrs.get("notes", []) for name in ("reliability", "bse") if name in record
    ]
    doubts += [general.notes] if hierarchy else []
    record["notes"] = list(dict.fromkeys(chain(results.notes, *doubts)))
    methods = second_order_text(hierarchy) if hierarchy else ""
    return Output(report, table, record, scores, methods), results.plot_loadings


def _flagged(items: pd.DataFrame) -> list[str]:
    doubtful = items.flag[~items.flag.isin(["", "reversed"])]
    named = listed((f"'{name}' ({flag})" for name, flag in doubtful.items()), 20)
    return [f"Worth a second look: {named}. --exclude drops variables."] if named else []


def _fit(source: Source, arguments: Namespace, notes: list[str]) -> FactorResults:
    settings = pick(arguments, "normalize oblique power gamma epsilon progress")
    settings = {name: value for name, value in settings.items() if value is not None}
    if arguments.target:
        target = read_data(arguments.target)
        settings["target"] = target.set_index(target.columns[0])
    if arguments.robust:
        settings["cov_type"] = "robust"
    seed = arguments.seed if arguments.bootstrap is None else seed_from(arguments.seed)
    options = {"method": arguments.method, "standardize": not arguments.covariances}
    model = source.model(FactorModel, n_factors=arguments.factors, **options)
    if source.excluded:
        sample = sample_of(model)
        model = with_sample(model, replace(sample, design=sample.design.without(source.excluded)))
    rotation = None if arguments.rotation == "none" else arguments.rotation
    results = model.fit(rotation, rng=seed, **settings)
    if results.retention is not None:
        notes.append(
            f"The recommendation is {counted(results.retention.n_factors, 'factor')}. "
            "'eigenkeep retain' gives the reasons and the other candidates; --factors N fits "
            "another number."
        )
    return results.rename(arguments.names) if arguments.names else results
