"""The user's names and signs for the factors, and how they follow the factors into a new fit."""

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from eigenkeep.errors import DataWarning, InputError, Note, counted, listed, quoted
from eigenkeep.factor.estimation.solution import Solution, rotated
from eigenkeep.inputs.tabular.design import columns_read
from eigenkeep.numerics.factor.congruence import matching, tucker
from eigenkeep.numerics.factor.rotation import RotationMethod
from eigenkeep.numerics.linalg import Array

SAME_FACTOR = 0.85  # Lorenzo-Seva and ten Berge's (2006) least congruence for a fair likeness


def renamed(solution: Solution, given: Any) -> Solution:
    count = solution.factors.n_factors
    names = list(solution.names or [None] * count)
    if isinstance(given, Mapping):
        changes = [(_position(solution, key), name) for key, name in given.items()]
    else:
        in_order = pd.api.types.is_list_like(given) and not isinstance(given, Set)
        changes = list(enumerate(given if in_order else [given]))
        if len(changes) != count:
            raise InputError(
                f"There are {counted(count, solution.unit)} and {counted(len(changes), 'name')}. "
                "To name only some, give a mapping such as {1: 'verbal'}."
            )
    for position, name in changes:
        if not isinstance(name, str) or not name.strip() or name.strip().isdecimal():
            raise InputError(f"A factor's name must be text, and not a number; {name!r} is not.")
        names[position] = name
    result = replace(solution, names=tuple(names))
    if twice := [name for name, uses in Counter(result.labels("factor")).items() if uses > 1]:
        raise InputError(f"The name {quoted(twice)} is repeated. Give each factor its own.")
    rows, formula = solution.sample.cases.rows, solution.sample.design.formula
    columns = {*solution.sample.names, *columns_read(formula.variables + formula.covariates)}
    columns.update(rows.source.columns if rows else ())
    if taken := [name for _, name in changes if name in columns]:
        raise InputError(
            f"{quoted(taken)} is already a column of the data, so scores of that name could not be "
            "joined to them. Choose another name."
        )
    return result


def reflected(solution: Solution, given: Any) -> Solution:
    keys = list(given) if pd.api.types.is_list_like(given) else [given]
    positions = frozenset(_position(solution, key) for key in keys)
    order = np.arange(solution.factors.n_factors)
    turned = _rearranged(solution, order, np.where(np.isin(order, list(positions)), -1.0, 1.0))
    return replace(turned, reflected=solution.reflected ^ positions)


def _position(solution: Solution, key: Any) -> int:
    if isinstance(key, Integral) and not isinstance(key, bool) and key in solution.numbers:
        return int(key) - 1
    if isinstance(key, str) and key in (labels := solution.labels("factor")):
        return labels.index(key)
    known = listed(map(repr, solution.columns.tolist()), 50) or "none"
    raise InputError(f"There is no {solution.unit} {key!r}. The {solution.unit}s are {known}.")


def _rearranged(solution: Solution, order: Array, signs: Array) -> Solution:
    rotation, method = solution.rotation, solution.rotation.method
    if method.target is not None:
        method = replace(method, target=method.target[:, order] * signs)
    turned = replace(
        rotation,
        method=method,
        transform=rotation.transform[:, order] * signs,
        factor_corr=rotation.factor_corr[np.ix_(order, order)] * np.outer(signs, signs) + 0.0,
        variance=rotation.variance[order],
        optimum=rotation.optimum[:, order] * signs,
    )
    return replace(solution, rotation=turned)


def rerotated(solution: Solution, method: RotationMethod) -> Solution:
    """The same factors under another rotation, with their names and signs carried over."""
    turned = rotated(solution.factors, method)
    return carried(solution, replace(solution, rotation=turned, names=(), reflected=frozenset()))


def carried(old: Solution, new: Solution) -> Solution:
    """The new factors with the names and signs of those that they resemble, and in their order."""
    if not (any(old.names) or old.reflected):
        return new
    before, count = old.pattern[old.sample.names.get_indexer(new.sample.names)], len(new.numbers)
    theirs, ours, signs = matching(before, new.pattern)
    is_alike = np.abs(tucker(before, new.pattern)[theirs, ours]) >= SAME_FACTOR
    method, order = new.rotation.method, np.arange(count)
    source, turns = np.full(count, -1), np.ones(count)
    source[ours[is_alike]], turns[ours[is_alike]] = theirs[is_alike], signs[is_alike]
    has_own_order = not new.is_rotated or method.name in ("target", "bifactor") or method.first
    if not has_own_order and count == len(old.numbers):
        order = ours
    source, turns = source[order], turns[order]
    names = tuple(old.names[k] if k >= 0 and old.names else None for k in source)
    chosen = [k for k, own in enumerate(old.columns) if isinstance(own, str) or k in old.reflected]
    remarks = new.remarks
    if lost := [old.titles[k] for k in chosen if k not in source]:
        text = f"No factor now resembles {quoted(lost)}, so its name and sign were not kept."
        remarks += (Note(text, DataWarning),)
    turned = frozenset(
        j for j, k in enumerate(source.tolist()) if turns[j] < 0 or k in old.reflected
    )
    return replace(_rearranged(new, order, turns), names=names, reflected=turned, remarks=remarks)
