"""One chart of an ensemble, on matplotlib's axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from districting.display.colours import INK
from districting.display.ensemble.charts import DRAWS, PLAN_COLOURS, bins, boxes
from districting.display.ensemble.wording import Account, percentile_text
from districting.display.fields import Field
from districting.errors import InputError, suggestion


def _literal(text: str) -> str:
    """matplotlib typesets what stands between two dollar signs."""
    return text.replace("$", r"\$")


def _histogram(account: Account, score: Field, ax: Axes) -> None:
    middles, widths, shares = bins(account.ensemble.values[score.key])
    ax.bar(middles, 100 * shares, 0.9 * widths, color=DRAWS)
    for plan, colour in zip(account.charted, PLAN_COLOURS, strict=False):
        if np.isfinite(value := plan.scores.get(score.key, np.nan)):
            place = percentile_text(account.percentile(plan, score))
            label = _literal(f"{account.name(plan)}: percentile {place}")
            ax.axvline(value, color=colour, label=label)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda at, _: score.format.bound(round(at, 12))))
    ax.set(xlabel=_literal(score.heading), ylabel="% of the draws")


def _box_plots(account: Account, tally: Field, ax: Axes) -> None:
    names = ("whislo", "q1", "med", "q3", "whishi")
    stats = [dict(zip(names, row, strict=True)) for row in boxes(account, tally)]
    looks = {"boxprops": {"facecolor": DRAWS}, "medianprops": {"color": INK}}
    ax.bxp(stats, showfliers=False, patch_artist=True, manage_ticks=False, **looks)  # type: ignore[arg-type]
    for plan, colour in zip(account.charted, PLAN_COLOURS, strict=False):
        own, name = account.ensemble.ranked_in(plan, tally.key), _literal(account.name(plan))
        ax.plot(np.arange(len(own)) + 1, own, "o", color=colour, label=name, zorder=3)
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.yaxis.set_major_formatter(FuncFormatter(lambda at, _: tally.format.bound(round(at, 12))))
    order = account.say("Zones, from the lowest to the highest")
    ax.set(xlabel=_literal(order), ylabel=_literal(tally.heading))


def plot(account: Account, figure: str | None, ax: Axes | None) -> Axes:
    scores, tallies = account.ensemble.values, account.ensemble.rank_checks
    if figure is not None and figure not in (*scores, *tallies):
        hint = suggestion(str(figure), [*scores, *tallies])
        raise InputError(f"The ensemble has no score or tally {figure!r}. {hint}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(7, 4), layout="constrained").add_subplot()
    if figure is None or figure in scores:
        _histogram(account, account.display.score(figure or account.scores[0].key), ax)
    else:
        _box_plots(account, account.display.tally(figure), ax)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    if account.doubts:
        ax.set_title("These percentiles cannot be trusted: see the ensemble's doubts")
    return ax
