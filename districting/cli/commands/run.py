"""`districting run`: the main job."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from districting.cli.notices import warnings_as_notes
from districting.cli.options import Cdn, Config, Stated, Tiles, Units, panel, with_options
from districting.cli.progress import progress_bar, say
from districting.cli.units import of_run, read
from districting.errors import InputError, NoValidPlanError
from districting.naming import counted
from districting.spec import Spec
from districting.spec.criteria import Criteria
from districting.spec.reading import Reading
from districting.spec.search import RESULTS, SEARCH, Effort, Search

if TYPE_CHECKING:
    from districting.api.ensemble import Ensemble
    from districting.api.result import Result

_result = panel(RESULTS)
_SECONDS_TO_CONNECT = 10


@with_options(Criteria, Reading, Effort, Search)
def run(
    *,
    units: Units,
    config: Config = None,
    stated: Stated,
    scheduler: Annotated[
        str | None, panel(SEARCH)("ADDRESS", "Search on the workers of this Dask scheduler.")
    ] = None,
    out: Annotated[Path | None, _result("DIR", "The run folder to write.")] = None,
    no_map: Annotated[bool, _result(None, "Skip map.html.", "--no-map")] = False,
    tiles: Tiles = None,
    cdn: Cdn = False,
) -> None:
    """Search for valid plans, and keep those that no other beats on every objective."""
    from districting.files.writing import local
    from districting.results.store.folder import reserved

    spec = Spec.of({**stated, "units": units})
    if spec.resume and out is None:
        raise InputError("--resume needs --out, the folder of the run to go on with.")
    page = {"map": not no_map, "tiles": tiles, "cdn": cdn}
    with nullcontext() if out is None else reserved(out, with_map=not no_map) as checkpoint:
        record = _search(spec, stated, scheduler, checkpoint, page).record
    effort = f"{record.search_seconds:.1f} s and {counted(record.generations, 'generation')}"
    say(f"Stopped early, after {effort}." if record.interrupted else f"Searched for {effort}.")
    if out is not None:
        mapped = not no_map and (local(out) / "map.html").exists()
        say(f"Wrote {out}." + f" Open {out / 'map.html'} to choose a plan." * mapped)
    if checkpoint is not None and checkpoint.exists():
        say("To go on searching, repeat the command with --resume.")


def _search(
    spec: Spec, stated: Stated, scheduler: str | None, checkpoint: Path | None, page: dict[str, Any]
) -> "Result":
    from districting.api import algorithms, partitioning
    from districting.display.terminal import print_result
    from districting.results.store.checks import check_saving
    from districting.search.execution.stopping import stop_on_signals
    from districting.search.warm_up import start_compiling

    # Slips that need no territory are reported before a large one is read.
    algorithms.find(spec.algorithm)
    algorithms.parameters_of(spec.param, lambda _: None)
    budget = partitioning.make_budget(spec)
    folder = None if checkpoint is None else checkpoint.parent
    if spec.algorithm == algorithms.DEFAULT:
        start_compiling(budget.workers)

    with connected(scheduler) as client:
        source = of_run(str(spec.units), stated)
        territory = source.territory if source else read(spec)
        if source:
            say(f"Note: The units are those of the run {spec.units}. Its criteria are not taken.")
        unsaved = ["Without --out, the plans are listed but not saved."]
        for message in unsaved if folder is None else check_saving(territory, folder):
            say(f"Note: {message}")
        with _keeping_closest(folder), progress_bar() as show:
            result = partitioning.search(
                territory,
                spec,
                replace(budget, on_progress=show),
                given=_as_released(spec),
                checkpoint=checkpoint,
                client=client,
                say=lambda message: say(f"Note: {message}"),
            )
        with stop_on_signals(partitioning.make_budget(spec)):
            try:
                if folder is not None:
                    with warnings_as_notes():
                        save(result, folder, page)
            finally:
                # Saving comes first, since a closed pipe would end the program here.
                print_result(result)
    return result


def save(result: "Result | Ensemble", folder: Path, options: dict[str, Any]) -> None:
    """If the folder has changed during the search, the result goes into a new one inside it."""
    try:
        result.save(folder, **options)
    except InputError as error:
        names = (folder / f"new-result-{number}" for number in count(1))
        spare = next(name for name in names if not os.path.lexists(name))
        try:
            result.save(spare, **options)
        except InputError:
            raise error from None
        raise InputError(f"{error} This run's result is saved in {spare}.") from error


@contextmanager
def _keeping_closest(folder: Path | None) -> Iterator[None]:
    from districting.results.store import closest

    try:
        yield
    except NoValidPlanError as error:
        if folder is None or error.closest is None:
            raise
        try:
            path = closest.save(error.closest, folder)
            fate = f"The closest plan, which is not valid, is in {path}."
        except InputError as failure:
            fate = f"The closest plan could not be saved. {failure}"
        raise NoValidPlanError(f"{error}\n{fate}") from error


def _as_released(spec: Spec) -> dict[str, Any]:
    """The options in the forms that `settings` in run.json has always had for them."""
    given: dict[str, Any] = spec.keywords(Reading, Criteria, Effort) | {
        "compare_with": list(spec.compare_with) or None
    }
    for name in ("objectives", "keep_together", "never_split"):
        if len(given.get(name, ())) == 1 or (name == "objectives" and name in given):
            given[name] = ",".join(given[name])
    return {"contiguity": spec.contiguity, "islands": spec.islands} | given


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    if not address.strip():
        raise InputError("--scheduler takes the address that `dask scheduler` prints.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: in a clone, pip install '.[dask]'.") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from error
    with client:
        yield client
