"""Drawing an ensemble, and the files made of one."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from districting.api import ensemble as ensembles
from districting.api.ensemble import Ensemble
from districting.api.partitioning import make_budget
from districting.api.sampling import draw
from districting.app.confinement import confined, spec_of
from districting.app.project import Run
from districting.app.tasks.context import Context
from districting.app.tasks.units import territory_of
from districting.errors import InputError
from districting.naming import counted


def ensemble(context: Context, run: Run) -> tuple[str, float]:
    """Save the run's folder, and give a few words on it and its seconds."""
    context.report({"stage": "reading"})
    checkpoint = context.folder / run.checkpoint
    spec = replace(spec_of(run.options, context.folder), resume=checkpoint.exists())
    budget = replace(make_budget(spec, context.on_progress), cancelled=context.stopped.is_set)
    drawn = draw(territory_of(spec), spec, budget, checkpoint=checkpoint)
    context.report({"stage": "saving", "share": 1.0})
    drawn.save(context.folder / run.folder, map=False)
    summary = counted(len(drawn), "draw") + ", not to be trusted" * bool(drawn.doubts)
    return summary, drawn.base.record.search_seconds


@lru_cache(maxsize=1)
def opened(project: Path, folder: str) -> Ensemble:
    found = ensembles.load(project / folder)
    if not isinstance(found, Ensemble):
        raise InputError(f"{folder} holds a search, and the project lists it as an ensemble.")
    confined(found.base.record.spec.seen_from(project), project)
    return found
