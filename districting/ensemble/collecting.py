"""The chains' last state becomes an ensemble's data, with its diagnostics."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from districting.arrays import Floats
from districting.ensemble.chain import Draws, Sampler
from districting.ensemble.diagnostics import convergence
from districting.ensemble.running import Finished
from districting.model.scorer import components
from districting.results.ensemble import TALLY, Sampled, unpack


def _stuck(sampler: Sampler, chains: list[Draws]) -> Iterator[tuple[int, int]]:
    """Zones with the same units in all of a chain's draws, though their units could be shared."""
    target = sampler.target
    piece = components(target.nodes, target.edges)[target.node_of]
    alone = np.bincount(piece, sampler.measurer.signs)
    for number, chain in enumerate(chains):
        signs, times = np.unique(chain.signs, return_counts=True)
        if len(same := np.setdiff1d(signs[times == len(chain.signs)], alone)):
            plan = unpack(chain.packed[0], target.order, target.zones)
            for zone in np.flatnonzero(np.isin(chain.signs[0], same)):
                rows = np.flatnonzero(plan == zone)
                yield number, int(rows[sampler.problem.load[rows].argmax()])


def collected(finished: Finished, crossing_weight: float | None) -> dict[str, Any]:
    """The fields of `EnsembleData`, but for its base."""
    sampler, schedule, state, figures, _ = finished
    chains, burn_in, thinning = schedule.kept_draws(state)
    settled = [chain.rows(slice(schedule.burn_in(state), None)) for chain in state.chains()]
    stuck = tuple(_stuck(sampler, settled))
    draws, length = Draws.joined(chains), min(len(chain.scores) for chain in chains)
    number = np.repeat(np.arange(len(chains)), [len(chain.scores) for chain in chains])
    rows = np.searchsorted(number, np.arange(len(chains)))[:, None] + np.arange(length)

    def checked(values: Floats) -> Floats:
        return np.array(convergence(values[rows]))

    values = dict(zip((goal.name for goal in sampler.measurer.goals), draws.scores.T, strict=True))
    by_figure = dict(zip(figures, np.moveaxis(draws.zones, 2, 0), strict=True))
    return {
        "packed": draws.packed,
        "order": sampler.target.order,
        "chain": number,
        "values": values,
        "figures": by_figure,
        "score_checks": {name: checked(own) for name, own in values.items()},
        "rank_checks": {
            figure.name: np.array([checked(rank) for rank in np.sort(own, axis=1).T])
            for figure, own in by_figure.items()
            if figure.kind == TALLY
        },
        "sampled": Sampled(
            len(chains), burn_in, thinning, state.steps, state.moves, crossing_weight, stuck
        ),
    }
