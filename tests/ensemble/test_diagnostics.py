"""R-hat and the effective sample size, against ArviZ."""

import numpy as np
import pytest
from scipy.signal import lfilter

from districting.display.ensemble.wording import lies_outside
from districting.ensemble.diagnostics import convergence
from districting.results.ensemble import percentile

NOISE = np.random.RandomState(1).standard_normal((4, 501))
SLOW = lfilter([1], [1, -0.9], NOISE)
CHAINS = {
    "independent": NOISE,
    "slow": SLOW,
    "ties": np.round(SLOW / 3),
    "one apart": NOISE + np.c_[[0, 0, 0, 1]],
    "one wider": NOISE * [[1], [1], [1], [4]],
    "drifting": NOISE + np.linspace(0, 2, 501),
}
# `rhat` and `ess` of arviz-stats 0.8.0, with their default methods.
ARVIZ = {
    "independent": (1.00078, 2035.8212),
    "slow": (1.03605, 114.2493),
    "ties": (1.03457, 117.4379),
    "one apart": (1.08406, 31.7552),
    "one wider": (1.23040, 2010.2178),
    "drifting": (1.13041, 19.8925),
}


@pytest.mark.parametrize("case", CHAINS)
def test_they_agree_with_arviz(case):
    assert convergence(CHAINS[case]) == pytest.approx(ARVIZ[case], rel=1e-4)


def test_figures_that_never_vary():
    assert convergence(np.full((4, 50), 0.3) + NOISE[:, :50] * 1e-15) == (1, 200)
    r_hat, effective = convergence(np.repeat([[1.0], [2.0]], 50, axis=1))
    assert r_hat == np.inf and effective < 5
    assert np.isnan(convergence(NOISE[:, :3])).all()


def test_ties_count_half():
    assert percentile(np.array([1, 0.1 + 0.2, 0.3, 0.1, np.nan]), 0.3) == 50
    assert percentile(np.array([1.0, 2, 2, 2]), 1) == 12.5


def test_a_value_at_an_end_of_the_middle_is_no_outlier():
    seats = np.repeat([4.0, 5, 6, 7], [1, 2, 93, 4])
    found = [lies_outside(seats, value) for value in (4, 5, 6, 7, 8, np.nan)]
    assert found == [True, False, False, False, True, False]
