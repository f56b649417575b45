"""The options that say how to draw an ensemble."""

from dataclasses import dataclass
from typing import Annotated

from districting.spec.declaration import Option

SAMPLING = "Sampling"
# What sampling takes of the search's options.
SHARED = ("seed", "time_limit", "workers", "resume", "compare_with")


@dataclass(frozen=True, kw_only=True, eq=False)
class Sampling:
    draws: Annotated[
        int | None,
        Option(
            SAMPLING,
            "Plans to draw",
            "N",
            "How many, over all chains. Default: until the figures can be trusted.",
            least=1,
        ),
    ] = None
    chains: Annotated[
        int,
        Option(SAMPLING, "Chains", "N", "Chains to run, each from its own start.", least=1),
    ] = 4
    crossing_weight: Annotated[
        float | None,
        Option(
            SAMPLING,
            "Weight of a link between areas",
            "W",
            "With areas to keep together: from 0.001 (fewest splits, slow) to 1 (only count "
            "them). Default: by their size.",
        ),
    ] = None
    rounds: Annotated[
        int | None,
        Option(
            SAMPLING,
            "Rounds",
            "N",
            "Stop after this much work, to repeat a timed run. Its settings.toml has the number.",
            least=1,
        ),
    ] = None
