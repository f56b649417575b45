"""`keep_together` and `never_split`: areas from columns, or from the zones of other plans."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.build.plans.reading import read_plan
from districting.errors import concerning
from districting.files.keys import parts_named
from districting.files.names import find_name
from districting.model.levels import SUBZONE, Level
from districting.model.problem import Areas
from districting.model.scorer import components
from districting.notes import Note
from districting.spec import Spec
from districting.territory.columns import texts
from districting.territory.core import Territory


def _is_column(name: str, columns: Any) -> bool:
    return bool(find_name(name, columns) or parts_named(name, columns))


def labels_of(
    territory: Territory, given: Any, notes: list[Note] | None, *, blanks: bool
) -> tuple[str, Texts]:
    """What a column or a plan is called, and each unit's label in it."""
    if isinstance(given, str) and _is_column(given, territory.table.columns):
        column = find_name(given, territory.table.columns)
        return column or given, texts(territory, given, blanks=blanks, notes=notes)
    plan = read_plan(territory, given)
    if notes is not None:
        notes += [Note("areas", message) for message in plan.notes]
    return plan.name, np.array([*plan.zone_names, ""], dtype=object)[plan.labels]


def _kinds(
    territory: Territory, given: Sequence[Any], known: list[Areas], notes: list[Note]
) -> list[Areas]:
    """The kinds that are given. Those that are new are also added to `known`."""
    kinds = []
    for item in given:
        kind, labels = labels_of(territory, item, notes, blanks=True)
        blank = labels == ""
        named, names = pd.factorize(labels[~blank], sort=True)
        # A unit with no area is an area of its own, which nothing can split.
        of_unit = (len(names) + np.cumsum(blank) - 1).astype(np.int32)
        of_unit[~blank] = named
        namesakes = [each for each in known if each.kind.partition("#")[0] == kind]
        same = [each for each in namesakes if np.array_equal(each.of_unit, of_unit)]
        if not same:
            kind += f"#{len(namesakes) + 1}" * bool(namesakes)
            known.append(Areas(kind, of_unit, (*names, *labels[blank])))
        kinds.append((same or known)[-1])
    return list(dict.fromkeys(kinds))


def _chained(kinds: list[Areas]) -> tuple[Ints, tuple[str, ...]]:
    """Whole areas that overlap can only go to a zone together."""
    if len(kinds) == 1:
        return kinds[0].of_unit, kinds[0].names
    units = np.arange(len(kinds[0].of_unit))
    firsts = (np.unique(each.of_unit, return_index=True)[1][each.of_unit] for each in kinds)
    chain = components(len(units), np.vstack([np.column_stack([units, row]) for row in firsts]))
    examples = np.unique(chain, return_index=True)[1]
    names = ([each.names[each.of_unit[unit]] for each in kinds] for unit in examples)
    return chain, tuple(" with ".join(filter(None, own)) for own in names)


def read_areas(territory: Territory, spec: Spec, notes: list[Note]) -> dict[str, Any]:
    """The problem's fields for these options."""
    areas: list[Areas] = []
    with concerning("keep_together"):
        _kinds(territory, spec.keep_together, areas, notes)
    with concerning("never_split"):
        whole = _kinds(territory, spec.never_split, areas, notes)
    if not areas:
        return {}
    groups, names = _chained(whole or areas[:1])
    # The zones of another plan, and not the areas of a column, are a level below.
    columns = territory.table.columns
    plans = [each for each in whole if not _is_column(each.kind, columns)]
    labels = ((each.kind, np.array(each.names, dtype=object)[each.of_unit]) for each in plans[:1])
    return {
        "levels": tuple(Level.of(SUBZONE, *each) for each in labels),
        "areas": tuple(areas),
        "groups": groups,
        "group_names": names,
        "never_split": bool(whole),
    }
