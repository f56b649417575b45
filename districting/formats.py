"""How numbers are written, in every output and message. The page's format.js follows this."""

import math
from collections.abc import Callable, Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Literal, NamedTuple

# amount     927.8, 60,313        share        0.00535%, 25.0%
# count      as an amount         signed       +1.25%
# ratio      0.698, 1.999         proportion   49.99%
Form = Literal["amount", "count", "ratio", "share", "signed", "proportion"]
PERCENTS = ("share", "signed", "proportion")
BLANK = "–"

_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)
_TRILLION = 1e12
_MOST_PLACES = 8


def _fixed(value: float, places: int) -> str:
    # Rounding the shortest decimal, and halves up, agrees with browsers and spreadsheets.
    rounded = _HALF_UP.quantize(Decimal(repr(float(value))), Decimal(1).scaleb(-places))
    return f"{rounded or abs(rounded):,f}"


def _places(value: float, digits: int) -> int:
    """The decimals that give so many significant digits."""
    return max(digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2]), 0)


def amount(value: float, more: int = 0) -> str:
    """Whole from 1,000 up, and else to four digits. `more` adds digits."""
    if _TRILLION <= abs(value) < math.inf:
        return f"{amount(value / _TRILLION, more)} trillion"
    if not math.isfinite(value):
        return str(value)
    text = _fixed(value, min(_places(value, 4) + more, 2 * _MOST_PLACES))
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float, more: int = 0) -> str:
    """Three digits, which tell 0.00535% from 0.0054%. Rounding noise is no share."""
    value = round(100 * float(share), 10)
    return f"{_fixed(value, min(_places(value, 3), _MOST_PLACES) + more)}%" if value else "0%"


def exact(value: float) -> str:
    """A bound or an option's value, with the digits that a user may have typed."""
    return amount(float(f"{value:.10g}") if abs(value) < 1e10 else value, 6)


def exact_percent(share: float) -> str:
    return f"{exact(100 * share)}%"


_WRITERS: dict[Form, Callable[[float, int], str]] = {
    "amount": amount,
    "count": amount,
    "ratio": lambda value, more: _fixed(value, 3 + more),
    "share": percent,
    "signed": lambda share, more: "+" * (round(100 * float(share), 10) > 0) + percent(share, more),
    "proportion": lambda share, more: f"{_fixed(round(100 * float(share), 10), 2 + more)}%",
}


class Format(NamedTuple):
    form: Form = "amount"
    # Thresholds and bounds. A value gets the digits that it takes to show its side of each.
    limits: tuple[float, ...] = ()

    def text(self, value: float | None) -> str:
        if value is None or math.isnan(value):
            return BLANK
        if math.isinf(value):
            return "infinite"
        write = _WRITERS[self.form]
        others = [limit for limit in self.limits if abs(value - limit) > 1e-9 * abs(limit)]
        for more in range(_MOST_PLACES):
            text = write(value, more)
            if all(write(limit, more) != text for limit in others):
                break
        return text

    def bound(self, value: float) -> str:
        return exact_percent(value) if self.form in PERCENTS else exact(value)

    def span(self, least: float | None, most: float | None) -> str:
        """'20% to 50%', 'at most 5'. An open end is None."""
        if least is None or most is None:
            side, end = ("most", most) if least is None else ("least", least)
            return f"at {side} {self.bound(end or 0)}"
        return " to ".join(dict.fromkeys(map(self.bound, (least, most))))

    def beside(self, limits: Iterable[float | None]) -> "Format":
        known = (float(each) for each in limits if each is not None and math.isfinite(each))
        return self._replace(limits=(*self.limits, *known))


def allowed(lower: float, upper: float) -> str:
    """The range of a load. Large ends lose their decimals, and must not seem wider than it."""
    low, high = lower, upper
    if lower >= 1000:
        low = math.ceil(lower - 1e-6)
    if 1000 <= upper < math.inf:
        high = max(low, math.floor(upper + 1e-6))
    if upper == math.inf:
        return f"at least {amount(low)}" if low > 0 else "any"
    return f"{amount(low)} to {amount(high)}" if low > 0 else f"at most {amount(high)}"


def rounded_up(value: float) -> float:
    """To three figures, and never less, so that a limit on offer is loose enough."""
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2) if value else 1.0
    return math.ceil(value / step - 1e-4) * step
