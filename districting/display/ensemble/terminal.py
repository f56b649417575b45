"""An ensemble in the terminal."""

import shutil
import textwrap

from districting.display.ensemble.wording import Account
from districting.display.terminal import printable, table_text


def ensemble_text(account: Account) -> str:
    """Any doubt stands above the percentiles."""
    width = min(shutil.get_terminal_size().columns, 100)

    def wrapped(text: str) -> str:
        return textwrap.fill(printable(text), width, break_on_hyphens=False, break_long_words=False)

    header, rows = account.table(short=True)
    above = [f"Warning: {doubt}" for doubt in account.doubts] or [account.assurance]
    below = [" ".join(account.findings(plan)) for plan in account.charted]
    if more := len(account.ensemble.references) - len(account.charted):
        below.append(f"The summary has {more:,} more of the plans compared.")
    if below:
        below.append("An outlier is rare under these criteria. That alone shows no intent.")
    below += [" ".join(account.distribution), account.method]
    parts = [*map(wrapped, [account.opening, *above]), table_text(header, rows)]
    return "\n\n".join([*parts, *map(wrapped, below)])
