"""`districting sample`."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from districting.cli.commands.run import connected, save
from districting.cli.notices import warnings_as_notes
from districting.cli.options import Cdn, Config, Stated, Tiles, Units, panel, with_options
from districting.cli.progress import progress_bar, say
from districting.cli.units import of_run, read
from districting.errors import InputError
from districting.naming import quoted
from districting.spec import Spec
from districting.spec.criteria import Criteria
from districting.spec.reading import Reading
from districting.spec.sampling import SAMPLING, SHARED, Sampling
from districting.spec.search import RESULTS

if TYPE_CHECKING:
    from districting.api.ensemble import Ensemble

_result = panel(RESULTS)


@with_options(Sampling, Criteria, Reading, *SHARED)
def sample(
    *,
    units: Units,
    config: Config = None,
    stated: Stated,
    scheduler: Annotated[
        str | None,
        panel(SAMPLING)("ADDRESS", "Run the chains on the workers of this Dask scheduler."),
    ] = None,
    out: Annotated[Path | None, _result("DIR", "The folder to write.")] = None,
    no_map: Annotated[bool, _result(None, "Skip ensemble.html.", "--no-map")] = False,
    tiles: Tiles = None,
    cdn: Cdn = False,
) -> None:
    """Draw valid plans at random, to see whether an existing plan is an outlier among them."""
    from districting.files.writing import local
    from districting.results.store.folder import PAGE, reserved

    spec = Spec.of({**stated, "units": units})
    if spec.resume and out is None:
        raise InputError("--resume needs --out, the folder of the ensemble to go on with.")
    page = {"map": not no_map, "tiles": tiles, "cdn": cdn}
    place = nullcontext() if out is None else reserved(out, with_map=not no_map, ensemble=True)
    with place as checkpoint:
        record = _draw(spec, stated, scheduler, checkpoint, page).base.record
    took = f"{record.search_seconds:.1f} s"
    say(f"Stopped early, after {took}." if record.interrupted else f"Sampled for {took}.")
    if out is not None:
        shown = not no_map and (local(out) / PAGE).exists()
        say(f"Wrote {out}." + f" Open {out / PAGE} for the charts and maps." * shown)
        say(f"For a report: districting export {quoted(str(out))} --out ensemble.pdf")
    if checkpoint is not None and checkpoint.exists():
        longer = "" if record.interrupted else f" --time-limit {4 * record.search_seconds + 60:.0f}"
        say(f"To go on sampling, repeat the command with --resume{longer}.")


def _draw(
    spec: Spec, stated: Stated, scheduler: str | None, checkpoint: Path | None, page: dict[str, Any]
) -> "Ensemble":
    from districting.api import sampling
    from districting.api.partitioning import make_budget
    from districting.results.store.checks import check_saving
    from districting.search.execution.stopping import stop_on_signals
    from districting.search.warm_up import start_compiling

    sampling.check_request(spec)
    budget = make_budget(spec)
    start_compiling(budget.workers)
    with connected(scheduler) as client:
        source = of_run(str(spec.units), stated)
        territory = source.territory if source else read(spec)
        if source:
            say(f"Note: The units are those of the run {spec.units}. Its criteria are not taken.")
        if checkpoint is None:
            say("Note: Without --out, the figures are listed but not saved.")
        else:
            check_saving(territory, checkpoint.parent)
        with progress_bar("Sampling", "round {:,}, draws: {:,}") as show:
            ensemble = sampling.draw(
                territory,
                spec,
                replace(budget, on_progress=show),
                checkpoint=checkpoint,
                client=client,
                say=lambda message: say(f"Note: {message}"),
            )
    with stop_on_signals(make_budget(spec)):
        try:
            if checkpoint is not None:
                with warnings_as_notes():
                    save(ensemble, checkpoint.parent, page)
        finally:
            # Saving comes first, since a closed pipe would end the program here.
            print(ensemble)
    return ensemble
