"""A zone's border in the sentences of an ordinance."""

from districting.routing.borders import Leg, Ring
from districting.routing.streets import NEAR_METRES

CAVEAT = (
    "Borders are described clockwise. A street is named where the border runs along it, within "
    f"{NEAR_METRES:g} m of its line. Where a description and the list of units differ, the list "
    "holds."
)


def describe(rings: list[Ring], unit: str = "unit", territory: str = "the territory") -> list[str]:
    """A paragraph for each piece of a zone, and one for each hole in it."""

    def name(leg: Leg) -> str:
        if leg.kind == "unit":
            return f"the border of {unit} {leg.name}" if unit else f"the border of {leg.name}"
        return leg.name or f"the limit of {territory}"

    def course(legs: list[Leg], start: str) -> str:
        if len(legs) == 1:
            return f"bounded all round by {name(legs[0])}{start.replace(' (', ' (through ')}."
        corner = f"where {name(legs[-1])} meets {name(legs[0])}"
        ends = [*map(name, legs[1:]), "the point of beginning"]
        clauses = [
            f"then {_along(leg, name(leg))} for {_length(leg.line.length)} to {end}"
            for leg, end in zip(legs, ends, strict=True)
        ]
        return f"beginning {corner}{start}; {'; '.join(clauses)}."

    parts, paragraphs = len({ring.part for ring in rings}), []
    for ring in rings:
        text = course(ring.legs, _position(ring.start))
        if ring.hole:
            text = f"except the area {text}"
        elif parts > 1:
            text = f"part {ring.part + 1} of {parts}: {text}"
        paragraphs.append(text[0].upper() + text[1:])
    return paragraphs


def _along(leg: Leg, name: str) -> str:
    return f"along {name}, at first {leg.heading}," if leg.winds else f"{leg.heading} along {name}"


def _length(metres: float) -> str:
    return f"{max(round(metres, -1), 10):.0f} m" if metres < 995 else f"{metres / 1000:,.1f} km"


def _position(point: tuple[float, float] | None) -> str:
    if point is None:
        return ""
    lon, lat = point
    return f" ({abs(lat):.5f}° {'NS'[lat < 0]}, {abs(lon):.5f}° {'EW'[lon < 0]})"
