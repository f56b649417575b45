"""`districting run`: the main job."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from districting.cli.notices import warnings_as_notes
from districting.cli.options.drawing import MapOptions
from districting.cli.options.groups import with_option_groups
from districting.cli.options.problem import ProblemOptions, panel
from districting.cli.options.reading import ReadOptions, Units
from districting.cli.options.search import RunOptions, SearchOptions, search_option
from districting.cli.progress import progress_bar, say
from districting.errors import InputError, NoValidPlanError

if TYPE_CHECKING:
    from districting.api.result import Result

_result = panel("Results")
_SECONDS_TO_CONNECT = 10


@with_option_groups
def run(
    units: Units,
    problem: ProblemOptions,
    reading: ReadOptions,
    search: SearchOptions,
    how: RunOptions,
    *,
    param: Annotated[
        list[str] | None, search_option("NAME=VALUE", "A parameter of the algorithm. Repeatable.")
    ] = None,
    scheduler: Annotated[
        str | None, search_option("ADDRESS", "Search on the workers of this Dask scheduler.")
    ] = None,
    out: Annotated[Path | None, _result("DIR", "The run folder to write.")] = None,
    no_map: Annotated[bool, _result(None, "Skip map.html.", "--no-map")] = False,
    drawing: MapOptions,
) -> None:
    """Search for valid plans, and keep those that no other beats on every objective."""
    from districting.results.store.folder import prepare

    if how.resume and out is None:
        raise InputError("--resume needs --out, the folder of the run to go on with.")
    checkpoint = None if out is None else prepare(out, with_map=not no_map)
    folder = None if checkpoint is None else checkpoint.parent
    parameters = _parameters(param or [])

    from districting.api import algorithms, partitioning
    from districting.build.options.criteria import Criteria
    from districting.display.terminal import print_result
    from districting.results.store.checks import check_saving
    from districting.search.execution.stopping import stop_on_signals

    # Slips that need no territory are reported before a large one is read.
    algorithms.find(how.algorithm)
    budget = partitioning.make_budget(**search.keywords())
    Criteria.of(problem.criteria())

    with _connected(scheduler) as client:
        territory = reading.read(units, problem.balance, contiguous=not problem.no_contiguity)
        unsaved = ["Without --out, the plans are listed but not saved."]
        for message in unsaved if folder is None else check_saving(territory, folder):
            say(f"Note: {message}")
        with _keeping_closest(folder), progress_bar() as show:
            result = partitioning.partition(
                territory,
                **problem.criteria(),
                **search.keywords(),
                **how.keywords(),
                parameters=parameters,
                checkpoint=checkpoint,
                client=client,
                progress=show,
                on_note=lambda message: say(f"Note: {message}"),
            )
        with stop_on_signals(budget):
            settings = {**reading.settings(), **result.record.settings}
            result = replace(result, record=replace(result.record, settings=settings))
            try:
                if folder is not None:
                    with warnings_as_notes():
                        _save(result, folder, None if no_map else drawing)
            finally:
                # Saving comes first, since a closed pipe would end the program here.
                print_result(result)
    record = result.record
    effort = f"{record.search_seconds:.1f} s and {record.generations:,} generations"
    say(f"Stopped early, after {effort}." if record.interrupted else f"Searched for {effort}.")
    if out is not None:
        mapped = folder is not None and not no_map and (folder / "map.html").exists()
        say(f"Wrote {out}." + f" Open {out / 'map.html'} to choose a plan." * mapped)
    if checkpoint is not None and checkpoint.exists():
        say("To go on searching, repeat the command with --resume.")


def _save(result: "Result", folder: Path, page: MapOptions | None) -> None:
    """If the folder has changed during the search, the result goes into a new one inside it."""
    options: dict[str, Any] = {"tiles": page.tiles, "cdn": page.cdn} if page else {"map": False}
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


def _parameters(pairs: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for pair in pairs:
        name, sign, value = pair.partition("=")
        if not sign:
            raise InputError(f"--param takes NAME=VALUE, as in population=50; not {pair!r}.")
        if found.get(name.strip(), value) != value:
            say(f"Note: --param gives {name.strip()} twice. The last, {value}, is used.")
        found[name.strip()] = value
    return found


@contextmanager
def _connected(address: str | None) -> Iterator[Any]:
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
