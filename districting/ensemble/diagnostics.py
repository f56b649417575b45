"""Whether chains agree: rank-normalised split R-hat and the effective sample size.

The definitions are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Each function
takes one figure as an array of chains × draws.
"""

import numpy as np
from scipy import fft
from scipy.special import ndtri

from districting.arrays import Floats

_FEWEST_DRAWS = 4


def _halves(values: Floats) -> Floats:
    half = values.shape[1] // 2
    return np.vstack([values[:, :half], values[:, -half:]])


def _normal_scores(values: Floats) -> Floats:
    """Ties share their mean rank."""
    _, place, times = np.unique(values, return_inverse=True, return_counts=True)
    ranks = np.cumsum(times) - (times - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[place].reshape(values.shape)


def _scale_reduction(values: Floats) -> float:
    draws, within = values.shape[1], values.var(axis=1, ddof=1).mean()
    between = values.mean(axis=1).var(ddof=1)
    if within < 1e-24:
        return np.inf if between > 1e-24 else 1.0
    return float(np.sqrt((draws - 1) / draws + between / within))


def _effective(values: Floats) -> float:
    """Autocorrelations are summed in pairs, while those stay positive and fall (Geyer's rule)."""
    draws, means = values.shape[1], values.mean(axis=1)
    length = fft.next_fast_len(2 * draws)
    power = np.abs(fft.rfft(values - means[:, None], length)) ** 2
    covariance = fft.irfft(power.mean(axis=0), length)[:draws] / draws
    within, total = covariance[0] * draws / (draws - 1), covariance[0] + means.var(ddof=1)
    correlation = np.append(1.0, 1 - (within - covariance[1:]) / total)
    pairs = correlation[: max((draws - 1) // 2, 1) * 2].reshape(-1, 2).sum(axis=1)
    end = int(np.argmax(np.append(pairs[:-1], 0) <= 0))
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(correlation[2 * end], 0)
    return float(values.size / max(time, 1 / np.log10(values.size)))


def convergence(values: Floats) -> tuple[float, float]:
    """R-hat, and the bulk's effective sample size. Both are NaN for too few draws.

    A figure that never varies has 1, and the number of draws.
    """
    if values.shape[1] < _FEWEST_DRAWS:
        return np.nan, np.nan
    # Rounding noise would give ranks to values that are the same.
    values = np.nan_to_num(values.astype(np.float32), posinf=1e30, neginf=-1e30).astype(np.float64)
    halves = _halves(values)
    if halves.min() == halves.max():
        return 1.0, float(values.size)
    bulk, tails = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    return max(_scale_reduction(bulk), _scale_reduction(tails)), _effective(bulk)
