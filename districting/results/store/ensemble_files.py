"""An ensemble's folder. docs/reference/ensembles.md describes it.

It is a run folder with the first draw as its one plan, and draws.npz beside that. The names in
that file and under `ensemble` in run.json are part of the format.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from districting.errors import InputError
from districting.files.spreadsheet import write_csv
from districting.files.writing import PathLike
from districting.model.scorer import ScoredPlan
from districting.results import ensemble
from districting.results.ensemble import EnsembleData, Sampled, ZoneFigure
from districting.results.result import ResultData
from districting.results.store import arrays_file, folder, run_files, units
from districting.results.store.arrays_file import Arrays, as_array, as_value

FORMAT = 1
_FACTS = ("chains", "burn_in", "thinning", "steps", "moves", "crossing_weight", "stuck")


def _packed(drawn: EnsembleData) -> Arrays:
    plans, ends = ensemble.as_bytes(drawn.packed)
    names = {
        "scores": list(drawn.values),
        "figures": list(drawn.figures),
        "ranked": list(drawn.rank_checks),
    }
    return {
        "names": as_array(names),
        "plans": plans,
        "ends": ends,
        "order": drawn.order,
        "chain": drawn.chain,
        "scores": np.array(list(drawn.values.values())),
        "score_checks": np.array([drawn.score_checks[name] for name in drawn.values]),
        "rank_checks": np.array(list(drawn.rank_checks.values())),
    } | {f"figure_{place}": values for place, values in enumerate(drawn.figures.values())}


def save(
    drawn: EnsembleData, out: PathLike, page: Callable[[], str] | None, *, is_final: bool
) -> list[str]:
    """Gives a sentence on each optional file that could not be written."""
    missing: list[str] = []

    def write(stage: Path) -> dict[str, Any]:
        write_csv(drawn.scores, stage / folder.SCORES)
        write_csv(drawn.summary, stage / folder.SUMMARY)
        if drawn.rank_checks:
            write_csv(drawn.ranks, stage / folder.RANKS)
        arrays_file.write_arrays(_packed(drawn), stage / folder.DRAWS)
        arrays = run_files.plan_arrays(drawn.base) | units.pack(drawn.territory, None)
        arrays_file.write_arrays(arrays, stage / folder.ARRAYS)
        if page is not None:
            with run_files.optional(stage / folder.PAGE, missing) as path:
                path.write_bytes(page().encode(errors="replace"))
        facts = {name: getattr(drawn.sampled, name) for name in _FACTS}
        about = {folder.ENSEMBLE: {"format": FORMAT, "draws": len(drawn), **facts}}
        return about | run_files.write_request(drawn.base, stage, missing, "sample")

    place = folder.replace(out, write, with_map=page is not None, ensemble=True)
    if is_final:
        folder.remove_checkpoint(place)
    return missing


def is_ensemble(place: Path) -> bool:
    with folder.opened(place) as run:
        return folder.ENSEMBLE in run


def _arrays(place: Path, run: dict[str, Any]) -> Arrays:
    with _reading(place / folder.RUN):
        newer = (form := run[folder.ENSEMBLE]["format"]) > FORMAT
    if newer:
        raise InputError(
            f"{place} holds an ensemble of format {form}, and this version of districting knows "
            f"format {FORMAT}. Upgrade districting to use that folder."
        )
    with _reading(place / folder.DRAWS):
        if not folder.unchanged(place, run, folder.DRAWS):
            raise ValueError("Its digest is not the one in run.json.")
        return arrays_file.read_arrays(place / folder.DRAWS)


def _reading(path: Path) -> Any:
    return run_files.reading(path, f"Restore it, or draw again with the {folder.SETTINGS} there.")


def one_draw(place: Path, run: dict[str, Any], first: ScoredPlan, name: str | None) -> ScoredPlan:
    """As `EnsembleData.unscored`, without reading the units."""
    arrays = _arrays(place, run)
    ends = arrays["ends"]
    if name is None:
        raise InputError(
            f"{place} holds an ensemble. Name one of its {len(ends):,} draws, as in {place}:draw_1."
        )
    at = ensemble.place_of_draw(name, len(ends))
    plan = arrays["plans"][ends[at - 1] if at else 0 : ends[at]].tobytes()
    labels = ensemble.unpack(plan, arrays["order"], len(first.zone_names))
    return replace(first, name=ensemble.draw_name(at), labels=labels)


def read(place: Path) -> dict[str, Any]:
    """The fields of the Ensemble that was saved in a folder."""
    with folder.opened(place) as run:
        arrays = _arrays(place, run)
    base, names = ResultData(**run_files.read(place)), as_value(arrays["names"])
    with _reading(place / folder.RUN):
        facts = {name: run[folder.ENSEMBLE][name] for name in _FACTS}
        facts["stuck"] = tuple(map(tuple, facts["stuck"]))
    figures = enumerate(names["figures"])
    return {
        "base": base,
        "packed": ensemble.from_bytes(arrays["plans"], arrays["ends"]),
        "order": arrays["order"],
        "chain": arrays["chain"],
        "values": dict(zip(names["scores"], arrays["scores"], strict=True)),
        "figures": {ZoneFigure(*key): arrays[f"figure_{at}"] for at, key in figures},
        "score_checks": dict(zip(names["scores"], arrays["score_checks"], strict=True)),
        "rank_checks": dict(zip(names["ranked"], arrays["rank_checks"], strict=True)),
        "sampled": Sampled(**facts),
    }
