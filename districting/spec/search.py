"""The options that say how to search, and what to keep of it."""

from dataclasses import dataclass
from typing import Annotated

from districting.spec.declaration import Names, Option
from districting.spec.sizes import apart_text
from districting.spec.values import Source

SEARCH, RESULTS = "Search", "Results"


@dataclass(frozen=True, kw_only=True, eq=False)
class Effort:
    seed: Annotated[
        int,
        Option(SEARCH, "Seed", "N", "Without a time limit, one seed gives one result.", least=0),
    ] = 0
    generations: Annotated[
        int | None,
        Option(
            SEARCH,
            "Generations",
            "N",
            "Stop after this many. Default: when progress ends.",
            least=1,
        ),
    ] = None
    time_limit: Annotated[
        float | None,
        Option(
            SEARCH, "Time limit", "SECONDS", "Search this long; loading and compiling are extra."
        ),
    ] = None
    workers: Annotated[
        int | None, Option(SEARCH, "Cores", "N", "Cores to use. Default: all.", least=1)
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Search:
    algorithm: Annotated[
        str,
        Option(SEARCH, "Algorithm", "NAME", "moea, or a baseline such as nsga2, gcma or metis."),
    ] = "moea"
    param: Annotated[
        tuple[str, ...],
        Option(SEARCH, "Parameters", "NAME=VALUE", "A parameter of the algorithm.", joint="="),
    ] = ()
    steps: Annotated[
        int | None,
        Option(
            SEARCH,
            "Steps",
            "N",
            "Stop after this much work, to repeat a timed run. Its settings.toml has the number.",
            least=0,
        ),
    ] = None
    resume: Annotated[bool, Option(SEARCH, "Resume", "", "Go on from the run's checkpoint.")] = (
        False
    )
    edits: Annotated[
        Source | None,
        Option(
            SEARCH,
            "Edited plan",
            "FILE",
            "Rebalance this plan from the page: keep its pins, and change it little.",
            Names.FILE,
        ),
    ] = None
    plans: Annotated[
        int, Option(RESULTS, "Plans to keep", "N", "The most plans to keep.", least=1)
    ] = 50
    apart: Annotated[
        str | None,
        Option(
            RESULTS,
            "Plans apart by",
            "SHARE",
            "Any two plans differ in this share of the load, such as 10%.",
            convert=apart_text,
        ),
    ] = None
    compare_with: Annotated[
        tuple[Source, ...],
        Option(
            RESULTS,
            "Compare with",
            "COL|FILE",
            "An existing plan to show beside the new ones.",
            Names.PLAN,
        ),
    ] = ()
