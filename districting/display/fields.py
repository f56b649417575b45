"""What each score, load and tally is called and how it is written, for one set of plans."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from districting.arrays import Ints
from districting.display.colours import zone_colours
from districting.formats import Format
from districting.model import pairing
from districting.model.problem import Wording
from districting.model.scorer import ScoredPlan
from districting.model.travel import COSTS, LONGEST, MEAN, tally_name
from districting.model.words import Words
from districting.results.result import ResultData
from districting.results.summary import ProblemSummary
from districting.scores import registry
from districting.territory.core import Territory

_VOTE_LIMITS = (0.45, 0.5, 0.55)
# What `deviation` measures where zones have capacities and no ideal.
_UNEVEN_FILL = Wording(
    "Uneven fill",
    "Most evenly filled",
    "Largest gap between how full a zone is and how full all are, as a share of that",
    "share",
)


class Field(NamedTuple):
    """One kind of figure."""

    # As in options, files and JSON.
    key: str
    label: str
    format: Format = Format()
    unit: str = ""
    meaning: str = ""
    # What the plan that is best at it is called.
    best: str = ""
    # The heading in a terminal, if not the key.
    short: str = ""

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def short_heading(self) -> str:
        name = self.short or self.key
        return f"{name} ({self.unit})" if self.unit else name

    def text(self, value: float | None) -> str:
        return self.format.text(value)

    def with_unit(self, value: float | None) -> str:
        return f"{self.text(value)} {self.unit}".rstrip()


@dataclass(frozen=True, eq=False)
class Display:
    territory: Territory
    summary: ProblemSummary
    # The plan whose colours the others follow: a run's recommended one.
    anchor: ScoredPlan

    @classmethod
    def of(cls, result: ResultData) -> "Display":
        return cls(result.territory, result.marks, result.plan())

    @property
    def words(self) -> Words:
        return self.summary.words

    def say(self, template: str, *values: object) -> str:
        return self.words.say(template, *values)

    def title(self, plan: ScoredPlan | None = None, *, verdict: bool = True) -> str:
        """Of one plan's papers, or else of the page of all plans."""
        stem = Path(self.territory.name).stem
        if plan is None:
            return self.words.title or f"Plans for {stem}"
        title = self.words.title or f"{stem}: {plan.name}"
        return title + " (not valid)" * (verdict and not plan.valid)

    @property
    def has_ideal(self) -> bool:
        aimed = self.anchor.facts.has_ideal
        return aimed is None or bool(aimed.any())

    def load(self, column: int = 0) -> Field:
        name = self.anchor.load_names[column]
        return Field(name, self.words.label(name), short=self.words.label(name))

    def score(self, key: str) -> Field:
        """`deviation:voters` is the deviation of another load than the first."""
        summary, (bare, _, which) = self.summary, key.partition(":")
        words, ours = registry.wording(key, summary.own), registry.known(key, summary.own)
        short = ""
        if ours and which:
            words = registry.wording(f"{bare}:{self.words.label(which)}")
        if ours and key == "deviation" and not self.has_ideal:
            words, short = _UNEVEN_FILL, _UNEVEN_FILL.label.lower()
        elif ours and bare == "deviation" and len(self.anchor.load_names) > 1:
            words = words._replace(label=f"{self.words.label(which or self.load().key)} deviation")
        if ours and key == "majority" and self.anchor.facts.seats is not None:
            words = words._replace(
                label="Majority seats", meaning=f"Seats of the {words.meaning.lower()}"
            )
        if ours and ours.of_loads and self.anchor.facts.size is not None:
            per = "for their sizes" if self.anchor.facts.seats is None else "per seat"
            words = words._replace(meaning=f"{words.meaning}, {per}")
        label, best, meaning = words[:3]
        if ours:
            label, best, meaning = (self.say(_literal(text)) for text in words[:3])
        ends = (end for limit in summary.requirements if limit.name == key for end in limit[1:])
        form, unit = Format(words.form).beside(ends), self._unit(words.unit)
        own = self.words.labels.get(key)
        return Field(key, own or label, form, unit, meaning, best, own or short)

    def _unit(self, template: str) -> str:
        shapes, trip = self.territory.packed_shapes, self.anchor.travel_unit
        length = "m" if shapes is not None and shapes.crs is not None else None
        way = trip if COSTS in self.summary.inputs else length
        units = {"load": self.load().label, "length": length, "trip": trip, "way": way}
        unknown = any(f"{{{name}}}" in template for name, unit in units.items() if not unit)
        return "" if unknown else template.format(**units)

    def trip_score(self, text: str) -> str | None:
        """The score of travel that a tally gives for each zone, if it is one."""
        unit = str(self.anchor.travel_unit)
        return next((key for key in (MEAN, LONGEST) if tally_name(key, unit) == text), None)

    def tally(self, text: str) -> Field:
        summary, label = self.summary, self.words.label
        if trip := self.trip_score(text):
            return self.score(trip)
        name = text
        known = next((tally for tally in summary.tallies if tally.text == text), None)
        if known and known.mean_of:
            name = f"mean {label(known.mean_of)}"
        bands = (*summary.shares, *summary.majorities.values())
        limits = [end for band in bands if band.name == text for end in band[1:]]
        for party in (party for party, share in summary.elections.items() if share == text):
            name, limits = f"{label(party)} share", [*limits, *_VOTE_LIMITS]
        share = known.is_share if known else text in self.anchor.share_tallies
        form = Format("proportion" if share or limits else "amount").beside(limits)
        short = self.words.labels.get(text, name if known and known.mean_of else text)
        return Field(text, self.words.labels.get(text, name), form, short=short)

    @property
    def trip(self) -> Field:
        """A unit's own way to its zone's home: `ScoredPlan.travel`."""
        meaning = self.say("The way to the zone's home")
        return Field("travel", "Travel", unit=self.anchor.travel_unit or "", meaning=meaning)

    def scores_to_show(self, plans: Sequence[ScoredPlan], asked: Sequence[str]) -> list[str]:
        """Those asked for or required, then each other that means something to a reader."""

        def readable(key: str) -> bool:
            goal = registry.known(key, self.summary.own)
            return not (goal and (goal.technical or (goal.is_balance and not self.has_ideal)))

        required = (limit.name for limit in self.summary.requirements)
        others = (key for plan in plans for key in plan.scores if readable(key))
        return list(dict.fromkeys([*asked, *required, *others]))

    def colours(self, plan: ScoredPlan) -> list[int]:
        """Each zone's place in `colours.PALETTE`."""
        if plan is self.anchor:
            return self._anchor_colours
        successors = self.changes(self.anchor, plan).successors.tolist()
        wishes = dict(zip(successors, self._anchor_colours, strict=True))
        wishes.pop(-1, None)
        return zone_colours(plan.labels, self._pairs, len(plan.zone_names), wishes)

    def changes(self, old: ScoredPlan, new: ScoredPlan) -> pairing.Changes:
        """Which zone each of `old` has become, and which units move."""
        loads = self.summary.loads
        return pairing.changes(old, new, np.ones(len(old.labels)) if loads is None else loads[:, 0])

    @cached_property
    def _anchor_colours(self) -> list[int]:
        return zone_colours(self.anchor.labels, self._pairs, len(self.anchor.zone_names))

    @cached_property
    def _pairs(self) -> Ints:
        return np.vstack([self.territory.edges, self.territory.seams])


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
