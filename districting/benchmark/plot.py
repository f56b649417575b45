"""The race as a figure: each algorithm's front, and how its search converged."""

from itertools import combinations, cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, MaxNLocator, PercentFormatter

from districting.benchmark.standings import Standings
from districting.benchmark.trials import Trial
from districting.scores.registry import wording

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers differ as well.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vPX<>*hp8"
_MOMENTS = 120

Styles = dict[str, dict[str, Any]]


def _label(axis: Axis, standings: Standings, column: int) -> None:
    words = wording(standings.objectives[column])
    better = "less" if standings.signs[column] > 0 else "more"
    axis.set_label_text(f"{words.label} ({better} is better)", parse_math=False)
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if words.form == "share":
        axis.set_major_formatter(PercentFormatter(1.0))


def _fronts(axes: Axes, standings: Standings, styles: Styles, pair: tuple[int, ...]) -> None:
    for name, style in styles.items():
        values = (standings.front(name) * standings.signs)[:, pair]
        axes.plot(*values.T, linestyle="", markersize=4.5, alpha=0.75, **style)
    for axis, column in zip((axes.xaxis, axes.yaxis), pair, strict=True):
        _label(axis, standings, column)
    axes.set_title("Front over all seeds", loc="left")


def _seeds(axes: Axes, standings: Standings, styles: Styles) -> None:
    for place, (name, style) in enumerate(styles.items()):
        costs = np.concatenate([trial.costs[:, 0] for trial in standings.by_algorithm[name]])
        rows = place + 0.05 * (np.arange(len(costs)) - (len(costs) - 1) / 2).clip(-6, 6)
        axes.plot(costs * standings.signs[0], rows, linestyle="", alpha=0.75, **style)
    axes.set_yticks(range(len(styles)), list(styles))
    axes.set_ylim(len(styles) - 0.5, -0.5)
    _label(axes.xaxis, standings, 0)
    axes.set_title("Best plan of each seed", loc="left")


def progress_of(standings: Standings, trial: Trial, moments: np.ndarray) -> np.ndarray:
    """At each moment, the trial's hypervolume; with one objective, its least cost."""
    events = [*trial.history, (trial.seconds, trial.costs)]
    latest = np.searchsorted([seconds for seconds, _ in events], moments, side="right") - 1
    single = len(standings.objectives) == 1
    value = {-1: np.inf if single else 0.0}
    for place in set(latest.tolist()) - {-1}:
        costs = events[place][1]
        value[place] = costs.min(initial=np.inf) if single else standings.hypervolume(costs)
    return np.array([value[place] for place in latest])


def _convergence(axes: Axes, standings: Standings, styles: Styles) -> None:
    end = max(max(trial.seconds for trial in standings.trials), 1e-3)
    moments = np.geomspace(end / 300, end, _MOMENTS)
    single = len(standings.objectives) == 1
    for name, style in styles.items():
        curves = [progress_of(standings, trial, moments) for trial in standings.by_algorithm[name]]
        median = np.median(curves, axis=0) * (standings.signs[0] if single else 1)
        every = slice(_MOMENTS - 1, None, -20)
        axes.step(moments, median, where="post", markevery=every, markersize=4.5, **style)
    axes.set(xscale="log", xlabel="Seconds of search", ylabel="Hypervolume (more is better)")
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    if single:
        _label(axes.yaxis, standings, 0)
    axes.set_title("Convergence, median of the seeds", loc="left")


def draw_race(standings: Standings) -> Figure:
    """Fronts are shown for each pair among the first three objectives."""
    looks = zip(standings.by_algorithm, cycle(_COLOURS), cycle(_MARKERS))
    styles: Styles = {name: {"color": colour, "marker": marker} for name, colour, marker in looks}
    pairs = list(combinations(range(min(len(standings.objectives), 3)), 2))
    rows = 2 if len(pairs) > 1 else 1
    figure = Figure(figsize=(11, 4.3 * rows), layout="constrained")
    panels = np.ravel(figure.subplots(rows, 2))
    for axes, pair in zip(panels, pairs, strict=False):
        _fronts(axes, standings, styles, pair)
    if not pairs:
        _seeds(panels[0], standings, styles)
    _convergence(panels[-1], standings, styles)
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    keys = [Line2D([], [], label=name, **style) for name, style in styles.items()]
    figure.legend(handles=keys, loc="outside right upper", frameon=False)
    return figure
