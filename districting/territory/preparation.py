"""The order in which `join`, `gather`, `derive` and `where` are applied to the units."""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from districting.files.names import find_name
from districting.notes import Note
from districting.spec import Spec
from districting.territory.attributes.conditions import Condition, parse_conditions
from districting.territory.attributes.formulas import Formula, parse_formulas, with_derived
from districting.territory.attributes.keyed import TableOptions
from districting.territory.columns import first_load
from districting.territory.core import Territory
from districting.territory.joining import with_joins
from districting.territory.selection import chosen_units, subset
from districting.territory.units import check_ids

if TYPE_CHECKING:
    from districting.territory.gathering.sources import Source


class Preparation:
    """What is still to be applied. `joined` comes first and `derived` last.

    A formula waits until something needs its column, so that it meets only the chosen units.
    """

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._formulas = parse_formulas(spec.derive)
        self._conditions = parse_conditions(spec.where)
        self._sources: list[Source] = []
        self._source_notes: list[Note] = []

    def joined(self, territory: Territory) -> Territory:
        """Also reads what is to be gathered."""
        spec = self._spec
        if territory.packed_geometry is not None and len(set(territory.ids) - {""}) < len(
            territory
        ):
            # The ids need to be unique only among the chosen units.
            own = [each for each in self._conditions if self._is_known(territory, each.column)]
            territory = self._chosen_by(territory, own)
        check_ids(territory)
        columns = [territory.id_column, *territory.table, *(each.name for each in self._formulas)]
        of_rows = [each for each in self._conditions if not find_name(each.column, columns)]
        options = TableOptions(spec.on, of_rows, spec.encoding, len(spec.join) + len(spec.gather))
        keys = [part for on in spec.on for side in on.split("=") for part in side.split("+")]
        territory = with_joins(self._derived_for(territory, keys), spec.join, options)
        if spec.gather:
            from districting.territory.gathering.sources import read_sources

            self._sources, self._source_notes = read_sources(territory, spec.gather, options)
        options.check_used()
        self._conditions = [each for each in self._conditions if each not in options.used]
        return replace(territory, matches=tuple(options.matches))

    @property
    def gathers_by_place(self) -> bool:
        return any(source.units is None for source in self._sources)

    def gathers_first(self, territory: Territory) -> bool:
        """A polygon is shared among all that it covers, and a condition may be on a sum."""
        if not self._conditions or not self._sources:
            return False
        known = all(self._is_known(territory, each.column) for each in self._conditions)
        return not (known and all(source.of_points for source in self._sources))

    def gathered(self, territory: Territory) -> Territory:
        if not self._sources:
            return territory
        from districting.territory.gathering.columns import with_gathered

        names = [*territory.table, *self._to_gather, *(each.name for each in self._formulas)]
        first = first_load(self._spec.balance, names)
        if first is not None and self._needs([first])[0]:
            if self._is_known(territory, first):
                territory = self._derived_for(territory, [first])
            else:
                first = "area"
        territory = replace(territory, notes=(*territory.notes, *self._source_notes))
        sources, self._sources = self._sources, []
        return with_gathered(territory, sources, first, self._spec.snap)

    def chosen(self, territory: Territory) -> Territory:
        return self._chosen_by(territory, self._conditions)

    def derived(self, territory: Territory) -> Territory:
        return reduce(with_derived, self._formulas, territory)

    def _chosen_by(self, territory: Territory, conditions: list[Condition]) -> Territory:
        if not conditions:
            return territory
        territory = self._derived_for(territory, [each.column for each in conditions])
        notes = list(territory.notes)
        kept = chosen_units(territory, conditions, notes)
        self._conditions = [each for each in self._conditions if each not in conditions]
        self._sources = [source.for_units(kept) for source in self._sources]
        return subset(replace(territory, notes=tuple(notes)), kept)

    @property
    def _to_gather(self) -> list[str]:
        return [amount.name for source in self._sources for amount in source.amounts]

    def _needs(self, names: Iterable[str]) -> tuple[list[Formula], list[str]]:
        """The formulas behind these columns, in order, and the columns that they start from."""
        needed: list[Formula] = []
        inputs = list(names)
        for formula in reversed(self._formulas):
            # One that reads or sets a column must not wait until a later one has replaced it.
            later = [each.name for each in needed]
            overtaken = any(find_name(name, later) for name in (formula.name, *formula.columns))
            if overtaken or find_name(formula.name, inputs):
                needed.insert(0, formula)
                inputs = [name for name in inputs if not find_name(name, [formula.name])]
                inputs += formula.columns
        return needed, inputs

    def _is_known(self, territory: Territory, name: str) -> bool:
        """Whether a column can be had before anything more is joined or gathered."""
        columns, coming = [territory.id_column, *territory.table], self._to_gather
        inputs = self._needs([name])[1]
        return all(find_name(each, columns) and not find_name(each, coming) for each in inputs)

    def _derived_for(self, territory: Territory, names: list[str]) -> Territory:
        needed = self._needs(names)[0]
        self._formulas = [each for each in self._formulas if each not in needed]
        return reduce(with_derived, needed, territory)
