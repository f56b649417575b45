"""The sample layers that the app offers, each with a job to begin from."""

from pathlib import Path
from typing import Any, NamedTuple

from districting.app.project import INPUTS
from districting.errors import InputError

# A wheel has them beside this file, and a clone at its top.
_PLACES = (Path(__file__).parent / "sample_data", Path(__file__).parents[2] / "sample_data")


class Sample(NamedTuple):
    title: str
    # The first is the units.
    files: tuple[str, ...]
    job: str
    options: dict[str, Any]

    def paths(self) -> list[Path]:
        folder = next(filter(Path.is_dir, _PLACES), _PLACES[0])
        return [folder / name for name in self.files]

    def all_options(self) -> dict[str, Any]:
        return {"units": f"{INPUTS}/{self.files[0]}", **self.options}


_SAMPLES = {
    "wards": Sample(
        "Ten council wards for Montreal",
        ("montreal_districts.zip",),
        "wards",
        {
            "id": "DISTRICT",
            "balance": ["VOTERS"],
            "zones": "10",
            "tolerance": "10%",
            "keep_together": ["BOROUGH"],
            "zone_word": "ward",
        },
    ),
    "legislature": Sample(
        "Six districts from Georgia's counties",
        ("georgia_counties.zip",),
        "legislature",
        {
            "id": "AreaKey",
            "balance": ["TotPop90"],
            "zones": "6",
            "tolerance": "1%",
            "zone_word": "district",
        },
    ),
    "sales": Sample(
        "Four sales territories from a list of customers",
        ("montreal_districts.zip", "montreal_customers.csv"),
        "sales",
        {
            "id": "DISTRICT",
            "gather": [f"{INPUTS}/montreal_customers.csv:car_hours"],
            "balance": ["car_hours"],
            "zones": "4",
            "tolerance": "10%",
            "zone_word": "territory",
        },
    ),
    "schools": Sample(
        "Which two of twelve schools to close",
        ("montreal_districts.zip", "montreal_schools.csv", "montreal_pupils.csv"),
        "sites",
        {
            "id": "DISTRICT",
            "join": [f"{INPUTS}/montreal_pupils.csv"],
            "balance": ["pupils"],
            "sites": f"{INPUTS}/montreal_schools.csv",
            "start": "today",
            "zones": "10",
            "zone_word": "catchment",
        },
    ),
}


def listed() -> list[dict[str, str]]:
    return [{"name": name, "title": sample.title} for name, sample in _SAMPLES.items()]


def named(name: str) -> Sample:
    if name not in _SAMPLES:
        raise InputError(f"There is no sample {name!r}.")
    return _SAMPLES[name]
