"""What is said of an ensemble: whether to trust it, where plans stand, and how it was drawn."""

from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from districting.arrays import Floats
from districting.display.fields import Display, Field
from districting.errors import listing
from districting.formats import BLANK, allowed, amount, exact
from districting.model.scorer import ScoredPlan
from districting.naming import counted, option
from districting.results.ensemble import (
    FEWEST_EFFECTIVE,
    HIGH,
    LOW,
    MOST_R_HAT,
    EnsembleData,
    percentile,
    quantiles,
    shares_beside,
)
from districting.scores import NAMES, registry
from districting.spec import OPTIONS
from districting.spec.criteria import WORDS, Criteria

# More plans than this would hide one another on a chart. The tables have them all.
MOST_CHARTED = 6
_GROUPS = ("elections", "people", "places", "shape")

CAVEATS = (
    "An outlier is a plan that these rules seldom give by chance: it lies outside the middle 95% "
    "of the draws. Something else probably shaped it. That may be a lawful aim that the draws were "
    "not given, such as keeping towns, communities or a minority's voting strength whole.",
    "An outlier does not show intent, and does not make a plan unlawful. A plan among the draws is "
    "not thereby fair: the draws follow where people live, and that can favour one side.",
    "The draws favour compact zones, and other rules would give other percentiles, above all for "
    "shapes and splits. Check that the criteria here are those that the plan had to meet.",
    "One score in twenty falls outside the middle 95% by chance, so choose the scores that matter "
    "before you look. A plan that was tuned to be even or compact is an outlier in just that.",
)
CHECKS = (
    f"R-hat compares the chains, and should be at most {MOST_R_HAT}. The effective draws are how "
    f"many independent ones would tell as much, and should be at least {FEWEST_EFFECTIVE}. The "
    "margin of a mean is twice its standard error. A percentile is the share of the draws that "
    "lie lower, with ties counted half."
)


class Check(NamedTuple):
    label: str
    r_hat: float
    effective: float

    @property
    def passes(self) -> bool:
        return self.r_hat <= MOST_R_HAT and self.effective >= FEWEST_EFFECTIVE

    @property
    def texts(self) -> tuple[str, str]:
        if np.isnan(self.r_hat):
            return BLANK, BLANK
        return "infinite" if np.isinf(self.r_hat) else f"{self.r_hat:.3f}", f"{self.effective:,.0f}"


def percentile_text(value: float) -> str:
    """Only a plan beyond every draw has 0 or 100."""
    if np.isnan(value):
        return BLANK
    return f"{value:.0f}" if value in (0, 100) else f"{np.clip(value, 0.1, 99.9):.1f}"


def lies_outside(values: Floats, value: float) -> bool:
    """Whether it is beyond the middle 95% as that is given, and so tied with neither end."""
    ends = quantiles(values, [LOW, HIGH])
    return bool(np.max(shares_beside(ends, value)) == 1)


class Account:
    def __init__(self, ensemble: EnsembleData) -> None:
        self.ensemble, self.display = ensemble, Display.of(ensemble.base)
        self.spec, self.say = ensemble.base.record.spec, self.display.say
        self.charted = ensemble.references[:MOST_CHARTED]

    def name(self, plan: ScoredPlan) -> str:
        return self.display.words.label(plan.name)

    @property
    def title(self) -> str:
        stem = Path(self.ensemble.territory.name).stem
        return self.display.words.title or f"Plans drawn at random for {stem}"

    @property
    def opening(self) -> str:
        ensemble, words = self.ensemble, self.display.words
        return self.say(
            "{} of {}, drawn at random from those that meet the criteria, each in proportion to "
            "its spanning trees.",
            *(counted(len(ensemble), "plan"), words.counted(ensemble.zone_count)),
        )

    @cached_property
    def scores(self) -> list[Field]:
        """Those that mean something to a reader: votes and people first, and evenness last."""
        base = self.ensemble.base
        asked = base.objectives if self.spec.objectives else ()

        def place(key: str) -> int:
            if (goal := registry.known(key, base.marks.own)) is None:
                return -1
            return len(_GROUPS) if goal.is_balance else _GROUPS.index(NAMES[goal.name])

        keys = sorted(self.display.scores_to_show(base.scored, asked), key=place)
        return [self.display.score(key) for key in keys]

    @cached_property
    def tallies(self) -> list[Field]:
        votes = self.ensemble.base.marks.elections.values()
        texts = sorted(self.ensemble.rank_checks, key=lambda text: text not in votes)
        return [self.display.tally(text) for text in texts]

    def check(self, score: Field) -> Check:
        return Check(score.label, *self.ensemble.score_checks[score.key])

    def rank_check(self, tally: Field) -> Check:
        """The worst of its ranks."""
        checks = self.ensemble.rank_checks[tally.key]
        label = self.say("the zones in order of {}", tally.label)
        return Check(label, checks[:, 0].max(), checks[:, 1].min())

    @cached_property
    def unsettled(self) -> list[Check]:
        scores = [self.check(self.display.score(key)) for key in self.ensemble.values]
        return [each for each in (*scores, *map(self.rank_check, self.tallies)) if not each.passes]

    @cached_property
    def doubts(self) -> list[str]:
        return [*self._on_figures(), *self._on_stuck_zones()]

    def _on_figures(self) -> list[str]:
        if not (failed := self.unsettled):
            return []
        ensemble, findings = self.ensemble, []
        if apart := sorted((c for c in failed if c.r_hat > MOST_R_HAT), key=lambda c: -c.r_hat):
            findings.append(
                f"The chains disagree on {listing((each.label for each in apart), 4)}: R-hat "
                f"reaches {apart[0].texts[0]}, and should be at most {MOST_R_HAT}."
            )
        if few := [each for each in failed if each.effective < FEWEST_EFFECTIVE]:
            worst = min(few, key=lambda each: each.effective)
            findings.append(
                f"For {worst.label}, the draws tell only as much as {worst.texts[1]} independent "
                f"ones, and {FEWEST_EFFECTIVE} are needed."
            )
        advice = [f"a longer run ({option('time_limit')}, with {option('resume', True)})"]
        if len(ensemble) < 4 * FEWEST_EFFECTIVE and self.spec.draws == len(ensemble):
            advice = [f"more draws ({option('draws', 2000)})"]
        else:
            if weight := ensemble.sampled.crossing_weight:
                heavier = option("crossing_weight", min(float(f"{5 * weight:.2g}"), 1))
                advice.append(f"more splits ({heavier})")
            advice += [f"a looser {option('require')}"] * bool(self.spec.require)
            advice.append(f"a looser {option('tolerance')}")
        said = " ".join(findings) or "There are too few draws to judge the chains."
        return [f"These percentiles cannot be trusted. {said} Try {', or '.join(advice)}."]

    def _on_stuck_zones(self) -> list[str]:
        sampled = self.ensemble.sampled
        if not sampled.stuck:
            return []
        times = Counter(row for _, row in sampled.stuck)
        units = listing((self.ensemble.territory.unit_names[row] for row in times), 4)
        chains = len({chain for chain, _ in sampled.stuck})
        return [
            self.say(
                "A zone never moves in {} of {}: the one with each of {}. Either the criteria "
                "allow it no other shape, or the draws miss some plans and their percentiles "
                "cannot be trusted. Try a looser {}, fewer locks, or smaller units.",
                *(chains, counted(sampled.chains, "chain"), units, option("tolerance")),
            )
        ]

    @property
    def assurance(self) -> str:
        """For when there are no doubts."""
        checks = [*map(self.check, self.scores), *map(self.rank_check, self.tallies)]
        worst = Check("", max(c.r_hat for c in checks), min(c.effective for c in checks)).texts
        chains = self.ensemble.sampled.chains
        who = f"The {chains} chains" if chains > 1 else "The two halves of the one chain"
        return (
            f"{who} agree on every figure: R-hat is at most {worst[0]}, and each rests on at least "
            f"{worst[1]} effective draws."
        )

    def percentile(self, plan: ScoredPlan, score: Field) -> float:
        return percentile(self.ensemble.values[score.key], plan.scores.get(score.key, np.nan))

    def is_outlier(self, plan: ScoredPlan, score: Field) -> bool:
        return lies_outside(self.ensemble.values[score.key], plan.scores.get(score.key, np.nan))

    def standing(self, plan: ScoredPlan, score: Field) -> str:
        """'lower than 99.2% of the draws'."""
        values, own = self.ensemble.values[score.key], plan.scores[score.key]
        below, above = shares_beside(values[~np.isnan(values)], own)
        side, share = ("higher", below) if below > above else ("lower", above)
        if not share:
            return "the same as every draw"
        many = "every draw" if share == 1 else f"{min(100 * share, 99.9):.1f}% of the draws"
        return f"{side} than {many}"

    def findings(self, plan: ScoredPlan) -> list[str]:
        """Sentences on one plan, of which the first sums it up."""
        name, zones = self.name(plan), len(plan.zone_names)
        if zones != self.ensemble.zone_count:
            theirs = self.display.words.counted(zones), f"{self.ensemble.zone_count:,}"
            return [
                "{} has {} and the draws {}, so its percentiles say little.".format(name, *theirs)
            ]
        known = [each for each in self.scores if not np.isnan(self.percentile(plan, each))]
        outside = [each for each in known if self.is_outlier(plan, each)]
        lines = [f"{name} lies within the middle 95% of the draws on every score."]
        if outside:
            lines = [f"{name} is an outlier on {len(outside)} of {counted(len(known), 'score')}."]
            lines += [
                f"{each.label} is {each.with_unit(plan.scores[each.key])}, "
                f"{self.standing(plan, each)}."
                for each in outside
            ]
            if usual := [each.label for each in known if each not in outside]:
                lines.append(f"It is within the middle 95% on {listing(usual, 20)}.")
        for tally in self.tallies:
            ranks = self.ensemble.ranked(tally.key).T, self.ensemble.ranked_in(plan, tally.key)
            odd = sum(map(lies_outside, *ranks))
            lines.append(
                f"In order of {tally.label}, it is outside the middle 95% in {odd:,} of "
                f"{self.display.words.counted(zones)}."
            )
        if not plan.valid:
            faults = " ".join(f"{breach.message}." for breach in plan.breaches)
            lines.insert(1, f"It breaks the draws' criteria, so it is not like them. {faults}")
        return lines

    def spread(self, score: Field) -> tuple[str, str, str]:
        """The draws' mean, its margin, and their middle 95%."""
        values, text = self.ensemble.values[score.key], score.text
        known = values[np.isfinite(values)]
        if not len(known):
            return BLANK, BLANK, BLANK
        margin = float(f"{2 * known.std() / np.sqrt(self.check(score).effective):.1g}")
        middle = " to ".join(dict.fromkeys(map(text, quantiles(values, [LOW, HIGH]))))
        margins = BLANK if np.isnan(margin) else score.format.bound(margin * (margin > 1e-9))
        return text(known.mean()), margins, middle

    def table(self, *, short: bool = False) -> tuple[list[str], list[list[str]]]:
        """A row per score. `short` has the names that options take."""
        plans = self.charted if short else self.ensemble.references
        header = ["Score", "Mean", "±", "Middle 95%"]
        header += [heading for plan in plans for heading in (self.name(plan), "Percentile")]
        rows = []
        for score in self.scores:
            row = [score.short_heading if short else score.heading, *self.spread(score)]
            for plan in plans:
                row += [score.text(plan.scores.get(score.key))]
                row += [percentile_text(self.percentile(plan, score))]
            rows.append([*row, *self.check(score).texts])
        return [*header, "R-hat", "Effective"], rows

    @property
    def distribution(self) -> list[str]:
        """The exact chance of a plan."""
        marks, weight = self.ensemble.base.marks, self.ensemble.sampled.crossing_weight
        lines = [
            self.say(
                "Each plan that meets the criteria has a chance in proportion to its spanning "
                "trees: the number of ways to link the units of every zone, neighbour to "
                "neighbour, with no loop. Compact zones have more."
            )
        ]
        if weight and len(marks.kinds) == 1:
            kind = self.display.words.label(marks.kinds[0].kind)
            lines.append(
                f"A tree counts {exact(weight)} times as much for each of its links across a "
                f"border of {kind}, which makes splits rare."
            )
        elif weight:
            kinds = listing(self.display.words.label(areas.kind) for areas in marks.kinds)
            lines.append(
                f"A tree counts {exact(weight)}^(c/{len(marks.kinds)}) times as much for each of "
                f"its links across borders of c of {kinds}, which makes splits rare."
            )
        if self.spec.never_split:
            lines.append(
                "Each piece of an area that is never split counts as one unit, with all the links "
                "that its units have to others."
            )
        if marks.zone_names:
            lines.append(self.say("A plan counts once for each valid way to number its zones."))
        return [*lines, "Nothing else has a part in it."]

    @property
    def method(self) -> str:
        sampled, record = self.ensemble.sampled, self.ensemble.base.record
        return (
            f"{counted(sampled.chains, 'chain')} of {sampled.steps:,} steps, with seed "
            f"{record.seed}, made {counted(sampled.moves, 'move')}"
            + " and were stopped early"
            * record.interrupted
            + f". The first {sampled.burn_in:,} steps of each are burn-in, and are left out. After "
            f"that, the thinning keeps one draw in {counted(sampled.thinning, 'step')}."
        )

    @property
    def criteria(self) -> list[list[str]]:
        """Rows of a table: the input, the sizes that held, and the options that were set."""
        territory, first = self.ensemble.territory, self.ensemble.base.plan()
        rows = [["Input", f"{territory.name}: {counted(len(territory), 'unit')}"]]
        for column in range(len(first.load_names)):
            limits = set(map(allowed, *(side[:, column] for side in first.bounds[1:])))
            rule = limits.pop() if len(limits) == 1 else "within its own limits"
            rows.append([self.say("{} of each zone", self.display.load(column).label), rule])
        for name, value in self.spec.as_json(Criteria).items():
            if name not in WORDS:
                items = OPTIONS[name].items(value)
                texts = (
                    amount(i) if type(i) is float else "yes" if i is True else i for i in items
                )
                rows.append([OPTIONS[name].label, listing(texts, 20)])
        return rows

    @property
    def notes(self) -> list[str]:
        said = (note.message for note in self.ensemble.territory.notes)
        return list(dict.fromkeys([*self.ensemble.base.record.warnings, *said]))
