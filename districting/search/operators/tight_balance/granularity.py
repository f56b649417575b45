"""When bounds are too narrow for single moves, and what the operators then need to know."""

from typing import NamedTuple

import numpy as np

from districting.arrays import Floats
from districting.kernels.state import Rules
from districting.model.problem import ROUNDING_SLACK, Problem

# Bounds are narrow if the room between them is under this share of a typical unit's load.
_NARROW = 0.15
# With less room than this, as for fractional loads at a tolerance of 0, no subset would fit.
_HOPELESS = 1e-7


class Granularity(NamedTuple):
    """For each load: a typical unit's, and what all are multiples of, or 0."""

    typical: Floats
    step: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Granularity":
        typical = [load.total / max(int((load.values > 0).sum()), 1) for load in problem.loads]
        step = [
            np.gcd.reduce(load.values.astype(np.int64)) if load.whole and load.total < 2**53 else 0
            for load in problem.loads
        ]
        return cls(np.array(typical).clip(min=1e-300), np.array(step, dtype=float))

    def could_be_narrow(self) -> bool:
        """Whether the first load allows a finer balance than single moves reach."""
        return bool(1e-300 < self.typical[0] > self.step[0] / _NARROW)

    def narrowest(self, lower: Floats, upper: Floats) -> int | None:
        """The load whose bounds are narrowest, if they are narrow."""
        room = np.fmax((upper - lower).min(axis=0), self.step)
        narrow = (_HOPELESS * self.typical < room) & (room < _NARROW * self.typical)
        return int(np.where(narrow, room / self.typical, np.inf).argmin()) if narrow.any() else None

    def tightness(self, rules: Rules, column: int) -> float:
        """A typical load over the room in a zone."""
        room = max((rules.upper - rules.lower)[:, column].min(), self.step[column])
        return float(self.typical[column] / max(room, _HOPELESS * self.typical[column]))

    def rounded(self, rules: Rules) -> Rules:
        """Bounds that zones can meet exactly, so that sums of bounds are as narrow as can be."""
        step, slack = np.where(self.step > 0, self.step, 1.0), ROUNDING_SLACK * rules.target
        lower = np.where(self.step > 0, np.ceil((rules.lower - slack) / step) * step, rules.lower)
        upper = np.where(self.step > 0, np.floor((rules.upper + slack) / step) * step, rules.upper)
        return rules._replace(lower=lower, upper=np.fmax(lower, upper))


def loosened(rules: Rules, column: int, room: float) -> Rules:
    """With this much more room on either side, though at most a tenth of a zone's ideal."""
    lower, upper = rules.lower.copy(), rules.upper.copy()
    more = np.fmin(room, 0.1 * rules.target[:, column])
    lower[:, column] -= more
    upper[:, column] += more
    return rules._replace(lower=lower, upper=upper)
