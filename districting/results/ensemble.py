"""Plans drawn at random, as data, and where other plans stand among them."""

import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from districting.arrays import Floats, Ints
from districting.errors import InputError
from districting.model.scorer import ScoredPlan
from districting.model.travel import LONGEST, MEAN, tally_name
from districting.results.result import ResultData
from districting.results.zones import zone_layer, zone_table
from districting.scores.registry import wording
from districting.territory.core import Territory

# What the record of an ensemble has for its algorithm.
ALGORITHM = "forest-recombination"
# A figure is trusted up to this R-hat, and from this many effective draws.
MOST_R_HAT, FEWEST_EFFECTIVE = 1.05, 200
# The percentiles between which a plan is no outlier.
LOW, HIGH = 2.5, 97.5
UNITS, LOAD, TALLY, SHAPE = "units", "load", "tally", "shape"
_COLUMNS = ["plan", "value", "percentile", "mean", "low", "high", "r_hat", "effective"]


class ZoneFigure(NamedTuple):
    kind: str
    name: str


class Sampled(NamedTuple):
    """How the draws were made. Steps are those of one chain, and moves those of all."""

    chains: int
    burn_in: int
    thinning: int
    steps: int
    moves: int
    # None where links between areas count as any other.
    crossing_weight: float | None
    # For each zone that never changed: its chain, and the row of one of its units.
    stuck: tuple[tuple[int, int], ...]


def label_type(zones: int) -> np.dtype[Any]:
    return np.dtype("u1" if zones < 256 else "<u2")


def pack(plans: Ints, order: Ints, zones: int) -> np.ndarray:
    """Each plan as bytes: deflated, with its units in an order that keeps neighbours together."""
    rows = plans.take(order, axis=1).astype(label_type(zones))
    return np.fromiter((zlib.compress(row.tobytes(), 4) for row in rows), object, len(rows))


def as_bytes(packed: np.ndarray) -> tuple[np.ndarray, Ints]:
    """All packed plans in one array, and where each ends."""
    ends = np.cumsum([len(plan) for plan in packed], dtype=np.int64)
    return np.frombuffer(b"".join(packed), dtype=np.uint8), ends


def from_bytes(data: np.ndarray, ends: Ints) -> np.ndarray:
    spans = zip([0, *ends], ends, strict=False)
    return np.fromiter((data[first:end].tobytes() for first, end in spans), object, len(ends))


def unpack(plan: bytes, order: Ints, zones: int) -> Ints:
    labels = np.empty(len(order), dtype=np.int32)
    labels[order] = np.frombuffer(zlib.decompress(plan), label_type(zones))
    return labels


def draw_name(place: int) -> str:
    return f"draw_{place + 1}"


def names_a_draw(name: object) -> re.Match[str] | None:
    return re.fullmatch(r"(?:draw_|plan_)?([0-9]{1,18})", str(name))


def place_of_draw(name: str | int, draws: int) -> int:
    """`3` is short for `draw_3`."""
    if not (found := names_a_draw(name)) or not 1 <= int(found[1]) <= draws:
        raise InputError(
            f"The ensemble has no draw {name!r}. Its draws are draw_1 to draw_{draws}.",
            field="plan",
        )
    return int(found[1]) - 1


def shares_beside(values: Floats, value: Any) -> tuple[Any, Any]:
    """The shares of the draws, along the first axis, that lie below a value and above it."""
    tied = np.isclose(values, value, rtol=1e-9, atol=1e-12)
    return ((values < value) & ~tied).mean(axis=0), ((values > value) & ~tied).mean(axis=0)


def percentile(values: Floats, value: float) -> float:
    """Ties count half. A draw that has no value does not count."""
    known = values[~np.isnan(values)]
    if np.isnan(value) or not len(known):
        return np.nan
    below, above = shares_beside(known, value)
    return float(50 * (1 + below - above))


def quantiles(values: Floats, percentiles: Any) -> Floats:
    """Each is the value of some draw."""
    known = values[~np.isnan(values)]
    return np.percentile(known if len(known) else [np.nan], percentiles, method="inverted_cdf")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EnsembleData:
    """The draws of all chains, chain after chain."""

    # The units, the criteria and the plans to compare, around the first draw alone.
    base: ResultData
    packed: np.ndarray
    order: Ints
    # From 0.
    chain: Ints
    # Each score by draw, and each figure as draws × zones.
    values: Mapping[str, Floats]
    figures: Mapping[ZoneFigure, Floats]
    # R-hat and the effective draws: of each score, and of each tally as ranks × those two.
    score_checks: Mapping[str, Floats]
    rank_checks: Mapping[str, Floats]
    sampled: Sampled

    def __len__(self) -> int:
        return len(self.packed)

    @property
    def territory(self) -> Territory:
        return self.base.territory

    @property
    def references(self) -> tuple[ScoredPlan, ...]:
        return self.base.references

    @property
    def moves(self) -> int:
        """The accepted steps that changed a plan, in all chains, with those of burn-in."""
        return self.sampled.moves

    @property
    def zone_count(self) -> int:
        return len(self.base.plan().zone_names)

    @cached_property
    def names(self) -> list[str]:
        return [draw_name(place) for place in range(len(self))]

    def labels(self, place: int) -> Ints:
        """Each unit's zone from 0, in the draw at this place from 0."""
        return unpack(self.packed[place], self.order, self.zone_count)

    def ranked(self, tally: str) -> Floats:
        """Draws × zones, each draw's from the least to the greatest."""
        return np.sort(self.figures[ZoneFigure(TALLY, tally)], axis=1)

    def ranked_in(self, plan: ScoredPlan, tally: str) -> Floats:
        """The same for a plan to compare. One with another number of zones has NaN."""
        own = plan.tallies.get(tally, np.empty(0))
        return np.sort(own) if len(own) == self.zone_count else np.full(self.zone_count, np.nan)

    @property
    def scores(self) -> pd.DataFrame:
        """A row per draw, as in scores.csv: plan, chain, zones, and every score."""
        table = pd.DataFrame(self.values)
        counts = [name for name in table if wording(name, self.base.marks.own).form == "count"]
        table = table.astype({name: int for name in counts if not (table[name] % 1).any()})
        heads = pd.DataFrame({"plan": self.names, "chain": self.chain + 1})
        return pd.concat([heads.assign(zones=self.zone_count), table], axis="columns")

    @property
    def zones(self) -> pd.DataFrame:
        """A row per draw and zone: its loads, tallies, deviation and shape scores."""
        first, numbers = self.base.plan(), self.base.numbers(self.base.plan())
        model = zone_table(self.territory, first, numbers)
        trips = {tally_name(name, str(first.travel_unit)): name for name in (MEAN, LONGEST)}
        # A column's heading differs from its figure's name where two names clash.
        names = [name for name in zone_layer(first, numbers) if name not in trips]
        columns = list(zip(names, model.columns[1:], strict=False))
        headings = dict(reversed(columns[names.index(UNITS) :])) | trips
        table = model.iloc[np.tile(np.arange(len(model)), len(self))].reset_index(drop=True)
        table["plan"] = np.repeat(self.names, len(model))
        for (kind, name), values in self.figures.items():
            heading = name if kind in (UNITS, SHAPE) else headings[name]
            whole = model[heading].dtype.kind == "i" and not (values % 1).any()
            table[heading] = values.ravel().astype(np.int64 if whole else np.float64)
        loads, target = self.figures[ZoneFigure(LOAD, first.load_names[0])], first.bounds.target
        gaps = (loads - target[:, 0]) / np.where(target[:, 0] > 0, target[:, 0], 1.0)
        table["deviation"] = np.where(model["deviation"].isna(), np.nan, gaps).ravel()
        if first.facts.capacity is not None:
            table[dict(columns)["full"]] = (loads / first.facts.capacity).ravel()
        return table

    def _rows(self, values: Floats, own: list[float], checks: Floats) -> Iterator[list[Any]]:
        known = values[~np.isnan(values)]
        facts = [known.mean() if len(known) else np.nan, *quantiles(values, [LOW, HIGH]), *checks]
        for plan, value in zip(self.references, own, strict=True):
            yield [plan.name, value, percentile(values, value), *facts]
        if not own:
            yield [None, np.nan, np.nan, *facts]

    @property
    def summary(self) -> pd.DataFrame:
        """A row per score and plan compared, as in summary.csv."""
        rows = [
            [name, *row]
            for name, values in self.values.items()
            for row in self._rows(
                values,
                [plan.scores.get(name, np.nan) for plan in self.references],
                self.score_checks[name],
            )
        ]
        return pd.DataFrame(rows, columns=["score", *_COLUMNS])

    @property
    def ranks(self) -> pd.DataFrame:
        """As `summary`, for the zones in order of each tally. Rank 1 is the least."""
        rows = []
        for tally, checks in self.rank_checks.items():
            own = [self.ranked_in(plan, tally) for plan in self.references]
            for rank, values in enumerate(self.ranked(tally).T):
                found = self._rows(values, [each[rank] for each in own], checks[rank])
                rows += [[tally, rank + 1, *row] for row in found]
        return pd.DataFrame(rows, columns=["tally", "rank", *_COLUMNS])

    def unscored(self, name: str | int) -> ScoredPlan:
        """A draw, to be read as a plan. Only its name and its zones are its own."""
        place = place_of_draw(name, len(self))
        return replace(self.base.plan(), name=draw_name(place), labels=self.labels(place))
