"""The options that say how to search, for how long and on how many cores."""

from districting.cli.options.groups import Declared
from districting.cli.options.problem import panel
from districting.spec.search import SEARCH, BudgetKeywords, RunKeywords

search_option = panel(SEARCH)


class SearchOptions(Declared):
    group = BudgetKeywords


class RunOptions(Declared):
    group = RunKeywords
