"""How long the chains run, and which of their draws are kept.

Each chain keeps a draw every `thinning` steps, up to a fixed number. If the figures cannot be
trusted by then, every other draw is dropped and the thinning doubles. The first fifth of each chain
is burn-in. Nothing here looks at a clock, so a seed gives the same draws on any machine.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from districting.arrays import Floats, Ints
from districting.ensemble.chain import Draws, Sampler, Stretch, Task
from districting.ensemble.diagnostics import convergence
from districting.results.ensemble import MOST_R_HAT

# The effective draws to reach for a score. Technical ones and ranks need a share of that.
_ENOUGH, _LESSER = 1000, 0.4
_FEWEST_DRAWS, _MOST_DRAWS = 2000, 8000
# In steps of Wilson's walk, of which a core takes about 150 million a second.
_ROUND_WORK, _MOST_WORK = 6e7, 6e10
_MOST_DOUBLINGS = 5
_MOST_CELLS = 1_000_000


@dataclass
class State:
    """All that the next round depends on."""

    plans: list[Ints]
    draws: list[list[Draws]]
    rounds: int = 0
    # For each chain. Those of the first round, which only finds the pace, are a mean.
    steps: int = 0
    tuning_steps: int = 0
    thinning: int = 0
    block: int = 0
    doublings: int = 0
    # Over all chains.
    moves: int = 0
    work: int = 0
    # The steps at the last look at the diagnostics, and how near to enough they were.
    looked: int = 0
    reached: float = 0.0
    seconds: float = 0.0
    notes: list[str] = field(default_factory=list)

    @property
    def length(self) -> int:
        return sum(len(part.scores) for part in self.draws[0])

    def chains(self) -> list[Draws]:
        self.draws = [[Draws.joined(parts)] for parts in self.draws]
        return [parts[0] for parts in self.draws]


class Schedule:
    def __init__(
        self,
        draws: int | None,
        chains: int,
        sampler: Sampler,
        tallies: Sequence[int],
        *,
        timed: bool,
    ) -> None:
        """`tallies` are the places of the zones' figures that are shown in order of size."""
        units, self.goals = len(sampler.problem), sampler.measurer.goals
        self.draws, self.chains, self.units, self.tallies = draws, chains, units, tallies
        # With a limit of time or rounds and no number of draws, the chains run until that limit.
        self.timed, self.endless = timed, timed and draws is None
        # A few draws say too little of their chains, so more are looked at than are kept.
        self.stride = 1 if draws is None else max(min(4, 4000 // draws), math.ceil(400 / draws))
        self.kept = math.ceil((draws or _MOST_DRAWS) / chains) * self.stride
        self.capacity = 2 * math.ceil(self.kept * 1.25 / 2)
        self.enough = min(_ENOUGH, self.kept * chains / 4)
        # At first, the steps between two draws take a few times the work of scoring one.
        per_unit = np.clip(2.4e6 / (self.capacity * chains), 40, 240)
        self.draw_work = min(300 * units, 20_000) + units * per_unit

    def tasks(self, state: State, seed: int) -> list[Task]:
        draws, thinning, room = 0, state.thinning, self.capacity - state.length
        if not room:
            thinning, room = 2 * thinning, self.capacity // 2
        if state.rounds:
            by_work = _ROUND_WORK / (thinning * state.work / (self.chains * state.steps))
            most = min(by_work, _MOST_CELLS / self.units, max(self.capacity / 10, 25))
            # The first rounds are short, so that a stop soon finds some draws.
            draws = min(math.ceil(most), room, max(2 * state.length, 10))
        return [
            Task(plan, (seed, chain, state.rounds), draws, thinning, state.block)
            for chain, plan in enumerate(state.plans)
        ]

    def record(self, state: State, stretches: Sequence[Stretch], *, in_blocks: bool) -> None:
        if state.length == self.capacity:
            halves = (chain.rows(slice(1, None, 2)) for chain in state.chains())
            state.draws = [[Draws(*map(np.copy, half))] for half in halves]
            state.thinning, state.doublings = 2 * state.thinning, state.doublings + 1
        steps = math.ceil(np.mean([each.steps for each in stretches]))
        state.plans = [each.plan for each in stretches]
        state.rounds, state.steps = state.rounds + 1, state.steps + steps
        state.moves += sum(each.moves for each in stretches)
        state.work += sum(each.work for each in stretches)
        for parts, each in zip(state.draws, stretches, strict=True):
            parts += [] if each.draws is None else [each.draws]
        if state.rounds == 1:
            state.tuning_steps = steps
            state.block = int(np.median([each.block for each in stretches])) if in_blocks else 1
            thinning = self.draw_work * steps * self.chains / state.work
            state.thinning = state.block * max(round(thinning / state.block), 2)

    def burn_in(self, state: State) -> int:
        """The draws to drop from each chain."""
        return max(state.length // 5, state.length - self.kept)

    def is_done(self, state: State) -> bool:
        if self.endless or not state.length:
            return False
        full, counted = state.length == self.capacity, self.draws is not None
        left = (state.length - self.burn_in(state)) * self.chains
        due = not counted and left >= _FEWEST_DRAWS and state.steps >= 1.1 * state.looked
        if full or due:
            state.looked, state.reached = state.steps, self._reached(state)
            if state.reached >= 1 or not state.moves:
                return True
        if self.timed:
            return False
        if full and state.doublings >= _MOST_DOUBLINGS:
            return True
        # A number of draws is met only at the end of a doubling, which doubles the work too.
        return full and 2 * state.work > _MOST_WORK if counted else state.work > _MOST_WORK

    def share(self, state: State) -> float:
        """A guess at how much of the work is done."""
        filled = state.length / self.capacity
        if self.draws is not None:
            return filled if not state.doublings else min(max(state.reached, filled / 2), 0.99)
        guess = 0.8 * state.reached * state.steps / state.looked if state.looked else filled / 4
        spent = filled * 2.0 ** (state.doublings - _MOST_DOUBLINGS)
        return min(max(guess, spent, state.work / _MOST_WORK), 0.99)

    def _figures(self, state: State) -> Iterator[tuple[Floats, float]]:
        """Each as chains × draws, with the effective draws that it needs."""
        chains = [chain.rows(slice(self.burn_in(state), None)) for chain in state.chains()]
        scores = np.stack([chain.scores.T for chain in chains], axis=1)
        for goal, score in zip(self.goals, scores, strict=True):
            yield score, self.enough * (_LESSER if goal.technical else 1)
        for place in self.tallies:
            ranked = np.sort([chain.zones[:, :, place] for chain in chains], axis=2)
            for rank in np.moveaxis(ranked, 2, 0):
                yield rank, self.enough * _LESSER

    def _reached(self, state: State) -> float:
        """1 or more once every figure can be trusted. Far from that, only the scores count."""
        least = np.inf
        for number, (values, needed) in enumerate(self._figures(state), 1):
            r_hat, effective = convergence(values)
            share = np.nan_to_num(effective / needed)
            least = min(least, share if r_hat <= MOST_R_HAT else min(share, 0.9))
            if least < 0.5 and number >= len(self.goals):
                break
        return float(least)

    def kept_count(self, state: State) -> int:
        left = (state.length - self.burn_in(state)) * self.chains
        return min(left, self.draws or left)

    def kept_draws(self, state: State) -> tuple[list[Draws], int, int]:
        """Each chain's draws, the steps of burn-in, and the steps from one draw to the next."""
        dropped = self.burn_in(state)
        stride = max(min(self.stride, (state.length - dropped) * self.stride // self.kept), 1)
        chains = [c.rows(slice(dropped + stride - 1, None, stride)) for c in state.chains()]
        if self.draws is not None:
            most = [len(range(chain, self.draws, self.chains)) for chain in range(self.chains)]
            chains = [chain.rows(slice(n)) for chain, n in zip(chains, most, strict=True)]
        return chains, state.tuning_steps + dropped * state.thinning, stride * state.thinning
