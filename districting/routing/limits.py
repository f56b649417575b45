"""How large the inputs of travel may be."""

from districting.errors import InputError
from districting.files.sources.file import File

# The search keeps a few copies of a cost for every unit and zone.
MOST_PAIRS = 10_000_000
# The search for sites keeps one, and a lighter one for each thread.
MOST_SITE_PAIRS = 60_000_000
MOST_TABLE_BYTES = 256 * 2**20
MOST_EXTRACT_BYTES = 512 * 2**20
MOST_ROAD_POINTS = 10_000_000

CLIP = "Clip the roads to the territory and its surroundings."


def check_pairs(units: int, zones: int, option: str, most: int | None = None) -> None:
    if units * zones > (most := most or MOST_PAIRS):
        raise InputError(
            f"{option} needs a cost for each of {units:,} units and {zones:,} homes, and the limit "
            f"is {most:,} pairs. Merge the units, or run each region on its own."
        )


def check_points(count: int, name: str) -> None:
    if count > MOST_ROAD_POINTS:
        raise InputError(
            f"{name} has too many points along its roads: the limit is {MOST_ROAD_POINTS:,}. {CLIP}"
        )


def check_size(file: File, most: int, remedy: str) -> None:
    if file.size > most:
        raise InputError(
            f"{file.name} holds {file.size:,} bytes, and the limit is {most / 2**20:,.0f} MiB. "
            + remedy
        )
