"""From a way's OpenStreetMap tags to its speed in each direction, in km/h, by car or on foot."""

import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]


class Mode(NamedTuple):
    words: str
    # Between a place and its nearest road.
    off_road: float
    # The tags that open or close a road, from the most general to the one that has the last word.
    access: tuple[str, ...]
    # The values of `barrier` that stop it, unless an access tag lets it through.
    barriers: tuple[str, ...]


WALKING, UNKNOWN_ROAD, KM_PER_MILE = 5.0, 40.0, 1.609344
_WALLS = ("wall", "fence")
_POSTS = ("bollard", "block", "jersey_barrier", "bus_trap", "sump_buster", "cycle_barrier")
_FOOT_GATES = ("stile", "turnstile", "kissing_gate", "motorcycle_barrier")
MODES = {
    "drive": Mode(
        "by car",
        15.0,
        ("access", "vehicle", "motor_vehicle", "motorcar"),
        (*_WALLS, *_POSTS, *_FOOT_GATES),
    ),
    "walk": Mode("on foot", WALKING, ("access", "foot"), _WALLS),
}
_SIDES = ("forward", "backward")
_ACCESS = dict.fromkeys(tag for mode in MODES.values() for tag in mode.access)
_IMPASSABLE = {"impassable": "yes", "status": "impassable", "smoothness": "impassable"}
_LIMITS = ("maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
# The tags that `speeds` and `is_at_grade` read.
RULE_TAGS = (
    *("highway", "oneway", "junction", "area", "service", "motorroad", "bridge", "tunnel"),
    *_ACCESS,
    *(f"{tag}:{side}" for tag in (*_ACCESS, "maxspeed") for side in _SIDES),
    *(f"oneway:{tag}" for tag in _ACCESS if tag != "access"),
    *_IMPASSABLE,
    *_LIMITS,
)
TAGS = dict.fromkeys((*RULE_TAGS, "name", "ref", "waterway", "railway", "barrier", "bollard"))

_MAIN = {"motorway": 100.0, "trunk": 80.0, "primary": 60.0, "secondary": 50.0, "tertiary": 40.0}
_DRIVING = {
    **_MAIN,
    **{f"{kind}_link": min(speed, 50.0) for kind, speed in _MAIN.items()},
    **dict.fromkeys(("unclassified", "residential", "road"), 30.0),
    **dict.fromkeys(("service", "track"), 15.0),
    "living_street": 10.0,
}
_STAIRS = ("steps", "elevator", "corridor", "platform")
PATHS = ("footway", "path", "pedestrian", "cycleway", "bridleway", *_STAIRS)
_ON_PATHS = 10.0
CLASSES = {*_DRIVING, *PATHS, "busway"}
UNBUILT = ("proposed", "planned", "construction", "abandoned", "disused", "razed")
NO_ROADS = (*UNBUILT, "raceway", "bus_guideway", "escape", "services", "rest_area", "via_ferrata")

_OPEN = {"yes", "designated", "official", "permissive", "destination", "customers"}
_CLOSED = {
    *("no", "private", "restricted", "permit", "military", "use_sidepath"),
    *("agricultural", "forestry", "delivery", "emergency", "psv", "bus", "taxi"),
}
YES = ("yes", "true", "1")
AGAINST = ("-1", "reverse")
_OFF_GRADE = (*YES, "y", "t", "viaduct", "movable", "cantilever", "trestle", "covered")

_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|mi/h|knots)?")
_FACTORS = {None: 1.0, "mph": KM_PER_MILE, "mi/h": KM_PER_MILE, "knots": 1.852}
# Above this, a number is a code for no data.
_FASTEST = 200.0
# Limits that are given by the kind of road, as in DE:rural, with the countries that differ.
_ZONES: dict[str, tuple[float, dict[str, float]]] = {
    "urban": (50, {"be-bru": 30, "ph": 40, "ar": 40, "by": 60, "ru": 60, "za": 60}),
    "rural": (
        90,
        {"be-vlg": 70, "ar": 110}
        | dict.fromkeys(("ca-on", "ch", "dk", "fi", "fr", "nl", "no", "ph"), 80)
        | dict.fromkeys(("at", "de", "za"), 100),
    ),
    "trunk": (110, {"es": 90} | dict.fromkeys(("at", "ch", "nl", "ro"), 100)),
    "motorway": (
        130,
        {"ph": 100, "bg": 140, "pl": 140}
        | dict.fromkeys(("by", "no", "ru"), 110)
        | dict.fromkeys(("gb", "uk"), 70 * KM_PER_MILE)
        | dict.fromkeys(("be", "ch", "es", "pt"), 120),
    ),
    "nsl_restricted": (30 * KM_PER_MILE, {}),
    "nsl_single": (60 * KM_PER_MILE, {}),
    "nsl_dual": (70 * KM_PER_MILE, {}),
    "living_street": (20, {"at": WALKING, "de": 7}),
    "bicycle_road": (30, {}),
    "walk": (WALKING, {}),
    "none": (130, {}),
}


def speeds(tags: Tags, mode: str) -> tuple[float, float]:
    """Along the way and against it; 0 where that is not allowed. Values are in lower case.

    A line with no `highway` is a road of no known class.
    """
    kind, driving = tags.get("highway", ""), mode == "drive"
    if (kind and kind not in CLASSES) or any(tags.get(k) == v for k, v in _IMPASSABLE.items()):
        return 0.0, 0.0
    one_way = _one_way(tags, mode)
    if driving:
        if kind in _STAIRS or tags.get("area") in YES or one_way == "reversible":
            return 0.0, 0.0
        meant = kind not in (*PATHS, "busway") and tags.get("service") != "emergency_access"
    else:
        meant = not kind.startswith(("motorway", "busway")) and tags.get("motorroad") not in YES
    usual = _DRIVING.get(kind, _ON_PATHS) if kind else UNKNOWN_ROAD

    def towards(side: str, wrong_way: bool) -> float:
        if wrong_way or not _is_open(tags, mode, meant, side):
            return 0.0
        return (posted(tags, side) or usual) if driving else WALKING

    return towards("forward", one_way in AGAINST), towards("backward", one_way in YES)


def blocks(tags: Tags, mode: str) -> bool:
    """Whether a node that has a `barrier` stops this mode."""
    solid = tags.get("barrier") in MODES[mode].barriers and tags.get("bollard") != "rising"
    return not _is_open(tags, mode, not solid, "")


def is_at_grade(tags: Tags) -> bool:
    """Neither a bridge nor a tunnel, so that one can step onto it from the side."""
    return tags.get("bridge") not in _OFF_GRADE and not is_tunnel(tags)


def is_tunnel(tags: Tags) -> bool:
    return tags.get("tunnel") in (*_OFF_GRADE, "culvert")


def _is_open(tags: Tags, mode: str, meant: bool, side: str) -> bool:
    """`meant` says whether it is open when no tag says otherwise."""
    allowed = meant
    for tag in MODES[mode].access:
        if said := tags.get(f"{tag}:{side}") or tags.get(tag):
            values = {value.strip() for value in said.split(";")}
            if values & _OPEN:
                # access=yes lets no car onto a footway.
                allowed = meant or tag != "access"
            elif values & _CLOSED:
                allowed = False
    return allowed


def _one_way(tags: Tags, mode: str) -> str:
    for tag in reversed(MODES[mode].access):
        if said := tags.get(f"oneway:{tag}"):
            return said
    if mode != "drive":
        return "no"
    circle = tags.get("junction") in ("roundabout", "circular")
    return tags.get("oneway") or ("yes" if circle or tags.get("highway") == "motorway" else "no")


def posted(tags: Tags, side: str) -> float:
    """The speed limit, or 0 where no tag gives one."""
    limits = (speed_in(tags[tag]) for tag in (f"maxspeed:{side}", *_LIMITS) if tag in tags)
    return next(filter(None, limits), 0.0)


def speed_in(text: str) -> float:
    """Of `50`, `30 mph`, `de:rural` or `de:zone30`; 0 for `signals` and the like."""
    if zone := re.fullmatch(r"([a-z]{2}(?:-\w+)?):(?:zone:?)?(.+)", text):
        country, text = zone.groups()
    else:
        country = ""
    if text in _ZONES:
        usual, others = _ZONES[text]
        return others.get(country, usual)
    if not (number := _NUMBER.match(text)):
        return 0.0
    unit = "mph" if country in ("gb", "uk", "us") else number[2]
    speed = float(number[1].replace(",", ".")) * _FACTORS[unit]
    return speed if speed <= _FASTEST else 0.0
