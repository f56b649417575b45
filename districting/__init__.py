"""Contiguous, balanced, compact zones from a layer of units, as a Pareto set of plans."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from districting.errors import DistrictingError, InputError, NoValidPlanError
from districting.version import VERSION

__version__ = VERSION

# Imported on first use, so that `districting --help` loads neither geopandas nor numba.
_HOMES = {
    "Territory": "districting.territory.core",
    "read": "districting.api.reading",
    "partition": "districting.api.partitioning",
    "objective": "districting.build.options.custom",
    "Result": "districting.api.result",
    "sample": "districting.api.sampling",
    "Ensemble": "districting.api.ensemble",
    "load": "districting.api.ensemble",
    "score": "districting.api.scoring",
    "export": "districting.api.exporting",
}

__all__ = [
    "DistrictingError",
    "Ensemble",
    "InputError",
    "NoValidPlanError",
    "Result",
    "Territory",
    "export",
    "load",
    "objective",
    "partition",
    "read",
    "sample",
    "score",
]

if TYPE_CHECKING:
    from districting.api.ensemble import Ensemble, load
    from districting.api.exporting import export
    from districting.api.partitioning import partition
    from districting.api.reading import read
    from districting.api.result import Result
    from districting.api.sampling import sample
    from districting.api.scoring import score
    from districting.build.options.custom import objective
    from districting.territory.core import Territory
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'districting' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
