"""The options that say how to search, and what to keep of it."""

from collections.abc import Sequence
from typing import Annotated, TypedDict

from districting.spec.flags import COLUMN_OR_FILE, Flag, switch
from districting.spec.kinds import Plan
from districting.spec.problem import ProblemKeywords

SEARCH, RESULTS = "Search", "Results"


class BudgetKeywords(TypedDict, total=False):
    seed: Annotated[
        int, Flag(SEARCH, "N", "Without --time-limit, one seed gives one result.", int, 0)
    ]
    generations: Annotated[
        int | None, Flag(SEARCH, "N", "Stop after this many. Default: when progress ends.", int)
    ]
    time_limit: Annotated[
        float | None,
        Flag(SEARCH, "SECONDS", "Search this long; loading and compiling are extra.", float),
    ]
    workers: Annotated[int | None, Flag(SEARCH, "N", "Cores to use. Default: all.", int)]


class RunKeywords(TypedDict, total=False):
    algorithm: Annotated[
        str, Flag(SEARCH, "NAME", "moea, or a baseline such as nsga2, gcma or metis.", str, "moea")
    ]
    resume: Annotated[bool, switch(SEARCH, "Go on from the checkpoint in --out.")]
    plans: Annotated[int, Flag(RESULTS, "N", "The most plans to keep.", int, 50)]
    compare_with: Annotated[
        Plan | Sequence[Plan] | None,
        Flag(RESULTS, COLUMN_OR_FILE, "An existing plan to show beside the new ones.", list[str]),
    ]


class PartitionKeywords(ProblemKeywords, BudgetKeywords, RunKeywords, total=False):
    pass
