"""What an offspring is made from, and what comes of it."""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from districting.arrays import Ints
from districting.kernels.instance import Instance
from districting.kernels.state import Rules
from districting.search.operators.member import Member
from districting.search.operators.scalarisation import Scalarisation

Variation = Enum("Variation", "GROWTH START OVERLAY MUTATION")


class OffspringTask(NamedTuple):
    variation: Variation
    scalarisation: Scalarisation
    zones: int
    parent: Member | None
    mate: Member | None
    seed: int
    # What to anneal under, where that is not the scalarisation's own rules.
    rules: Rules | None = None


class Offspring(NamedTuple):
    """The offspring comes first among the members; the rest were met on the way."""

    members: list[Member]
    work: int
    finished: float
    # A stop may have ended it early, so that its seed would not give it again.
    cut_short: bool = False


# To an offspring's members and work. It returns soon after the first entry of its array is set.
Operator = Callable[[Instance, OffspringTask, Ints], tuple[list[Member], int]]
