"""A plan in the words of an ordinance: whole areas, the units of split ones, and borders."""

import textwrap
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from districting.arrays import Ints, Texts
from districting.display.levels import kind_word, region_field
from districting.errors import concerning
from districting.exports.fonts import without_controls
from districting.exports.plan_export import PlanExport
from districting.model.scorer import components
from districting.model.shapes import members
from districting.model.zones import is_cut
from districting.naming import counted, naturally, option
from districting.notes import Note
from districting.results.summary import area_names
from districting.spec.declaration import Names
from districting.spec.paths import is_lost
from districting.territory.geometry.locating import is_of_points

_WIDTH, _INDENT = 96, "    "

# What the items are and where they lie, and the items.
Clause = tuple[str, list[str]]


class Description:
    """Each unit of a zone is covered once, by the largest area that lies wholly in the zone."""

    def __init__(self, export: PlanExport) -> None:
        self.territory, self.labels = export.territory, export.plan.labels
        kinds = [(areas.kind, area_names(areas)) for areas in export.marks.kinds]
        # Regions that are a column, such as states, are areas too.
        levels = (each for each in export.marks.levels if each.source in self.territory.table)
        kinds = list((dict(kinds) | {each.source: each.labels for each in levels}).items())
        kinds.sort(key=lambda kind: self._pieces(kind[1]))
        self.kinds = [(kind_word(export.display, kind), names) for kind, names in kinds]
        # For each zone, and last for the unassigned: clauses by their depth.
        self._clauses: dict[int, list[tuple[int, Clause]]] = defaultdict(list)
        self._describe(np.arange(len(self.labels)), 0, [])

    def _pieces(self, names: Texts) -> int:
        """How many areas there are of a kind, whose names may repeat in each larger area."""
        edges, codes = self.territory.edges, pd.factorize(names)[0]
        return int(components(len(codes), edges[~is_cut(edges, codes)]).max())

    def of(self, zone: int) -> list[Clause]:
        return [clause for _, clause in sorted(self._clauses[zone], key=lambda each: each[0])]

    def _describe(self, rows: Ints, depth: int, within: list[str]) -> None:
        """An area is taken within the larger one, where its name may be all that is unique."""
        where = f" in {', '.join(within)}" if within else ""
        whole: dict[int, list[str]] = defaultdict(list)
        if depth == len(self.kinds):
            ids, names = self.territory.ids, self.territory.unit_names
            for row in sorted(rows.tolist(), key=lambda row: naturally(str(ids[row]))):
                named = f" ({names[row]})" * (names[row] != ids[row])
                whole[int(self.labels[row])].append(ids[row] + named)
            heading = f"Units{where}"
        else:
            kind, names = self.kinds[depth]
            areas, of_row = np.unique(names[rows], return_inverse=True)
            parts = zip(areas, members(of_row, len(areas)), strict=True)
            for area, own in sorted(parts, key=lambda part: naturally(str(part[0]))):
                zones = self.labels[rows[own]]
                if area and not np.ptp(zones):
                    whole[int(zones[0])].append(area)
                else:
                    place = f"{kind} {area}" if area else f"no {kind}"
                    self._describe(rows[own], depth + 1, [*within, place])
            heading = (
                f"All of {kind}" if not within else f"Within {', '.join(within)}, all of {kind}"
            )
        for zone, items in whole.items():
            self._clauses[zone].append((depth, (heading, items)))


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        without_controls(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent * 2,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _listed(heading: str, items: Sequence[str]) -> str:
    """Lines end between items, so that a name can be searched for."""
    joint = ";" if any("," in item for item in items) else ","
    lines = [f"{_INDENT}{heading}:"]
    for place, item in enumerate(items, 1):
        word = item + joint * (place < len(items))
        if len(lines[-1]) + len(word) < _WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(_INDENT * 2 + word)
    return "\n".join(" ".join(without_controls(line).split("\n")) for line in lines)


def _borders(export: PlanExport) -> tuple[dict[int, list[str]], list[str]]:
    """Each zone's paragraphs, and what is said of them all."""
    from districting.routing.border_words import CAVEAT, describe
    from districting.routing.borders import zone_borders

    territory, roads = export.territory, export.streets
    if roads is None:
        roads = export.spec.seen_from(Path()).roads
    if roads is None:
        return {}, []
    notes: list[Note] = []
    rings = {}
    if territory.packed_shapes is None or is_of_points(territory):
        notes.append(Note("roads", "The units are not polygons, so no border is described."))
    elif export.streets is None and is_lost(Names.FILE, roads):
        message = f"{roads} is gone, so no border is described. Give {option('roads')} again."
        notes.append(Note("roads", message))
    else:
        with concerning("roads"):
            rings = zone_borders(territory, export.plan.labels, roads, notes)
    for note in notes:
        warnings.warn(note.message, stacklevel=2)
    legs = (leg for own in rings.values() for ring in own for leg in ring.legs)
    if not any(leg.kind == "street" for leg in legs):
        if rings and not notes:
            warnings.warn("No border follows a named street, so none is described.", stacklevel=2)
        return {}, []
    unit = "" if (territory.unit_names != territory.ids).all() else "unit"
    return {zone: describe(own, unit) for zone, own in rings.items()}, [CAVEAT]


def ordinance(export: PlanExport) -> Iterator[str]:
    """Its paragraphs."""
    plan, display, territory = export.plan, export.display, export.territory
    description, (borders, caveats) = Description(export), _borders(export)
    yield _wrapped(display.title(plan))
    if not plan.valid:
        yield _wrapped(" ".join(["NOT VALID.", *(f"{each.message}." for each in plan.breaches)]))
    opening = display.say(
        "The {} of {} are divided into {}, as follows. A unit is given by its {}.",
        counted(len(territory), "unit"),
        territory.name,
        display.words.counted(len(plan.zone_names)),
        display.words.label(territory.id_column),
    )
    if len(description.kinds) > 1:
        opening += " An area that is listed within another means only its part in that one."
    yield _wrapped(" ".join([opening, *caveats]))
    for zone in range(len(plan.zone_names)):
        facts = [
            f"{display.load(column).label} {display.load(column).text(load)}"
            for column, load in enumerate(plan.loads[zone])
            if plan.load_names[column] != "units"
        ] or [counted(int((plan.labels == zone).sum()), "unit")]
        if plan.facts.region is not None:
            facts.append(f"in {region_field(display).label} {plan.facts.region[zone]}")
        if plan.facts.seats is not None:
            facts.append(counted(int(plan.facts.seats[zone]), "seat"))
        lines = [_wrapped(f"{export.zone_title(zone)} ({'; '.join(facts)})")]
        lines += [_listed(*clause) for clause in description.of(zone)]
        lines += [_wrapped(f"Border: {text}", _INDENT) for text in borders.get(zone, ())]
        yield "\n".join(lines)
    if loose := description.of(-1):
        yield "\n".join([display.say("In no zone"), *(_listed(*clause) for clause in loose)])
