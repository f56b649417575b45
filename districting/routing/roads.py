"""The roads that are open by car or on foot, as segments on the units' plane."""

from functools import cache
from statistics import harmonic_mean
from typing import Any

import numpy as np
import shapely

from districting.arrays import Floats
from districting.errors import InputError
from districting.naming import option
from districting.notes import Note
from districting.routing import profiles
from districting.routing.layer_tags import PIECES
from districting.routing.lines import Lines, read_lines
from districting.routing.network import Segments, joined, straight_pieces
from districting.territory.core import Territory

# Of an extract, what lies within half the territory's width is read, and at least this far out.
_MARGIN_METRES = 30_000
_RULE_TAGS = frozenset(profiles.RULE_TAGS)


def read_roads(
    territory: Territory, source: Any, mode: str, places: Floats, notes: list[Note]
) -> Segments:
    """The roads that are open to this mode. `places` are all that they must serve."""
    margin = max(_MARGIN_METRES, np.ptp(places, axis=0).max() / 2)
    area = np.array([places.min(axis=0) - margin, places.max(axis=0) + margin])
    lines = read_lines(territory, source, area, notes, travel=True)
    rules = _rules(lines, mode, notes)
    line, tails, heads = straight_pieces(lines.shapes)
    if not (used := rules[line, :2].any(axis=1)).any():
        raise InputError(
            f"{lines.name} has no road that can be travelled {profiles.MODES[mode].words}. "
            f"Check its CRS, and {option('travel_by')}."
        )
    segments = Segments(tails[used], heads[used], rules[line[used], :2], rules[line[used], 2] > 0)
    if not lines.osm:
        return joined(segments, lines.name, notes)
    closed = [row for row, tags in enumerate(lines.barrier_tags) if profiles.blocks(tags, mode)]
    return segments.parted(shapely.get_coordinates(lines.barriers[closed])) if closed else segments


def _rules(lines: Lines, mode: str, notes: list[Note]) -> Floats:
    """For each line: its speeds along and against, and whether it is at grade."""

    @cache
    def rule(items: tuple[tuple[str, str], ...]) -> tuple[float, ...]:
        # A line of merged ways is open only if each of them is. Their lengths are not known.
        values = {tag: value.lower().split(PIECES) for tag, value in items}
        count = max(map(len, values.values()), default=1)
        pieces = [{tag: own[n % len(own)] for tag, own in values.items()} for n in range(count)]
        along, against = zip(*(profiles.speeds(tags, mode) for tags in pieces), strict=True)
        known = all(tags.get("highway") or profiles.posted(tags, "forward") for tags in pieces)
        at_grade = all(map(profiles.is_at_grade, pieces))
        return harmonic_mean(along), harmonic_mean(against), at_grade, known

    rules = np.array(
        [rule(tuple(item for item in tags.items() if item[0] in _RULE_TAGS)) for tags in lines.tags]
    )
    if mode == "drive" and (guessed := (rules[:, :2].any(axis=1) & (rules[:, 3] == 0)).sum()):
        message = (
            f"{lines.name}: {guessed:,} of {len(rules):,} lines have no speed and no class, and "
            f"are taken as roads of {profiles.UNKNOWN_ROAD:g} km/h. A column kph or mph gives "
            "their own."
        )
        notes.append(Note("roads", message))
    return rules[:, :3]
