"""The user's own words for a run, its zones and its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

_ZONE = re.compile(r"\b([Zz])one(s?)\b")


@dataclass(frozen=True)
class Words:
    title: str | None = None
    # By the name of a column, a tally or a score.
    labels: Mapping[str, str] = field(default_factory=dict)
    zone: str = "zone"
    zones: str = "zones"

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    def say(self, template: str, *values: object) -> str:
        """Our own sentence, with their word for a zone. `values` fill its {}, and stay as given."""

        def theirs(found: re.Match[str]) -> str:
            word = self.zones if found[2] else self.zone
            word = word[:1].upper() + word[1:] if found[1] == "Z" else word
            return word.replace("{", "{{").replace("}", "}}")

        if self.zone[:1].lower() in "aeio":
            template = re.sub(r"\b([Aa]) zone", r"\1n zone", template)
        return _ZONE.sub(theirs, template).format(*values)

    def counted(self, zones: int) -> str:
        return f"{zones:,} {self.zone if zones == 1 else self.zones}"

    def changed(
        self,
        title: str | None = None,
        labels: Mapping[str, str] | None = None,
        zone_word: str | None = None,
    ) -> "Words":
        """`zone_word` is as in 'ward', or with a plural of its own as in 'Wahlkreis,Wahlkreise'."""
        one, _, many = (part.strip() for part in (zone_word or "").partition(","))
        zone, zones = (one, many or _plural(one)) if one else (self.zone, self.zones)
        return Words(title or self.title, {**self.labels, **(labels or {})}, zone, zones)


def _plural(word: str) -> str:
    if re.search(r"[^aeiou]y$", word):
        return f"{word[:-1]}ies"
    return f"{word}es" if re.search(r"(s|x|ch|sh)$", word) else f"{word}s"
