"""`require`, `share` and `tally`."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from districting.errors import InputError
from districting.model.problem import Band, Objective, Problem, Requirement, Tally
from districting.naming import option
from districting.notes import Note
from districting.scores.tallies import parse_share, read_figure, read_share, with_suffix
from districting.spec import Spec
from districting.territory.core import Territory

_SIGNS = {"≤": "<=", "≥": ">=", "=<": "<=", "=>": ">=", "==": "="}
_BOUND = re.compile(r"(.+?)\s*(<=|>=|=<|=>|==|[=≤≥<>])\s*([^<>=]+)")
_NUMBER = re.compile(
    r"([-+]?(?:\d{1,3}(?:,\d{3})+|\d*)(?:\.\d*)?(?:e[-+]?\d+)?)\s*(%|[a-z]*)", re.IGNORECASE
)
_MULTIPLES = {"": 1, "%": 0.01, "thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
_FORM = 'as in "splits<=5" or "polsby-popper>=0.3"'


def _bounds(given: Sequence[Any]) -> Iterator[tuple[Any, str, str]]:
    """Each score, sign and number."""
    for item in given:
        function, text = item if isinstance(item, tuple) else (None, item)
        if not (found := _BOUND.fullmatch("_" * (function is not None) + str(text).strip())):
            raise InputError(
                f"{option('require')} takes a score, <= or >=, and a number, {_FORM}; not "
                f"{text!r}. A shell needs the quotes."
            )
        yield function or found[1], _SIGNS.get(found[2], found[2]), found[3]


def _number(goal: Objective, text: str) -> float:
    found = _NUMBER.fullmatch(text.strip())
    try:
        value = (
            float(found[1].replace(",", "")) * _MULTIPLES[found[2].lower()] if found else math.nan
        )
    except (KeyError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"For {goal.name} in {option('require')}, {text!r} is not a number, such as 5, 0.3 or "
            "2%."
        )
    form = goal.wording.form if goal.wording else "amount"
    is_share = form == "share" or (form == "ratio" and not goal.of_loads)
    if is_share and abs(value) > 1 and not text.strip().endswith("%"):
        raise InputError(
            f"For {goal.name} in {option('require')}, {text} is ambiguous for a share. Write "
            f"{value:g}% or {value / 100:g}."
        )
    if form == "count" and text.strip().endswith("%"):
        raise InputError(f"In {option('require')}, {goal.name} takes a count, not {text}.")
    return value


def read_requirements(
    given: Any, find: Callable[[Any], Objective], notes: list[Note]
) -> tuple[Requirement, ...]:
    """One for each score, with the tightest of its bounds."""
    found: dict[str, Requirement] = {}
    for score, sign, text in _bounds(given):
        goal = find(score)
        if sign in "<>":
            raise InputError(
                f"In {option('require')}, {goal.name} takes {sign}=, which includes the bound."
            )
        value, known = _number(goal, text), found.get(goal.name, Requirement(goal))
        least = known.least if sign == "<=" else max(known.least, value)
        most = known.most if sign == ">=" else min(known.most, value)
        found[goal.name] = Requirement(goal, least, most)
    for each in found.values():
        if each.goal.absolute and np.isinf([each.least, each.most]).any():
            message = (
                f"{each.goal.name} has a sign, and {option('require')} bounds it on one side only. "
                "To keep it near 0, give both >= and <=."
            )
            notes.append(Note("require", message))
    return tuple(found.values())


def read_shares(territory: Territory, given: Any, notes: list[Note]) -> tuple[Band, ...]:
    bands = []
    for text, span in with_suffix(territory, given):
        ends = re.split("[-–]", str(span))
        if len(ends) != 2 or ends == ["", ""]:
            raise InputError(
                f"{option('share')} takes a figure and a range, as in A/B:20%-50%; not {text!r}."
            )
        if ends[1].strip().endswith("%") and re.fullmatch(r"[\d.]+", ends[0].strip()):
            ends[0] = f"{ends[0].strip()}%"
        low, high = (
            default if not end else parse_share(end, option("share", text))
            for end, default in zip(ends, (0.0, 1.0), strict=True)
        )
        if low > high:
            raise InputError(f"{option('share', text)}: the range must rise, as in 20%-50%.")
        bands.append(Band(read_share(territory, text, option("share"), notes), low, high))
    return tuple(bands)


def read_tallies(
    territory: Territory, spec: Spec, problem: Problem, notes: list[Note]
) -> tuple[Tally, ...]:
    """Those asked for, and then those that the criteria rest on."""
    figures = [read_figure(territory, text, option("tally"), negative=True) for text in spec.tally]
    for figure in figures:
        if (
            figure.whole is not None
            and (ratio := figure.part.sum() / figure.whole.sum()) > 1 + 1e-9
        ):
            message = (
                f"{option('tally', figure.text)} comes to {ratio:,.1%} over the territory, so it "
                "is a ratio and not a share. For a share, write the part first."
            )
            notes.append(Note("tally", message))
    figures += [band.figure for band in problem.shares]
    for goal in problem.reports:
        if goal.tallies and not goal.lacks(problem):
            figures += goal.tallies(problem)
        if goal.read_tallies and not goal.lacks(problem):
            figures += goal.read_tallies(territory, getattr(spec, str(goal.option)))
    return tuple({figure.text: figure for figure in figures}.values())
