"""`districting benchmark`: race algorithms on one problem."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from districting.cli.options import Cdn, Config, Stated, Tiles, Units, panel, with_options
from districting.cli.progress import progress_bar, say
from districting.cli.units import read
from districting.errors import InputError, NoValidPlanError, listing, suggestion
from districting.spec import Spec
from districting.spec.criteria import Criteria
from districting.spec.reading import Reading
from districting.spec.search import Effort

if TYPE_CHECKING:
    from districting.benchmark.standings import Standings
    from districting.territory.core import Territory

_race = panel("The race")
_SECONDS = 10.0
_MOST_SEEDS = 10_000
_FILES = ("table.csv", "runs.csv", "plans.csv", "plot.png")


@with_options(Criteria, Reading, Effort)
def benchmark(
    units: Units,
    *,
    algorithms: Annotated[
        str,
        _race(
            "A,B",
            "Any of moea, nsga2, kl, rkl, pkl, cp, multistart-cp, gcma, genggp3, conditional-ga, "
            "sga, metis, recom.",
        ),
    ] = "moea,nsga2,gcma",
    seeds: Annotated[
        int, _race("N", "Runs of each, from --seed up. A run takes --time-limit, or else 10 s.")
    ] = 5,
    param: Annotated[
        list[str] | None, _race("ALGORITHM.NAME=VALUE", "A parameter of one of them. Repeatable.")
    ] = None,
    out: Annotated[Path | None, _race("DIR", "The folder for the tables, plot and map.")] = None,
    no_map: Annotated[bool, _race(None, "Skip map.html.", "--no-map")] = False,
    config: Config = None,
    stated: Stated,
    tiles: Tiles = None,
    cdn: Cdn = False,
) -> None:
    """Race algorithms on your problem, with equal time and several seeds."""
    from districting.files.writing import check_output

    if not 1 <= seeds <= _MOST_SEEDS:
        raise InputError(f"--seeds takes a number from 1 to {_MOST_SEEDS:,}, not {seeds}.")
    entrants = _entrants(algorithms, param or [])
    for name in _FILES if no_map else (*_FILES, "map.html"):
        if out is not None:
            check_output(out / name)

    from districting.api.algorithms import solver
    from districting.api.partitioning import make_budget
    from districting.benchmark.standings import Standings
    from districting.benchmark.trials import run_trials
    from districting.build import build_problem
    from districting.build.sites.checks import with_homes
    from districting.notes import Note
    from districting.search.execution.stopping import stop_on_signals

    spec = Spec.of({**stated, "units": units})
    if spec.time_limit is None and spec.generations is None:
        spec = replace(spec, time_limit=_SECONDS)
    # Slips that need no territory are reported before a large one is read.
    make_budget(spec)
    for name, parameters in entrants.items():
        solver(name, parameters)

    territory = read(spec)
    notes: list[Note] = []
    task = with_homes(build_problem(territory, spec, notes), "A benchmark")
    solvers = {name: solver(name, parameters, task) for name, parameters in entrants.items()}
    for note in notes:
        say(f"Note: {note.message}")
    runs = seeds * len(solvers)
    if spec.generations is not None:
        say("Note: A generation is not the same work in each algorithm; --time-limit is fairer.")
    else:
        say(f"Racing: {runs} runs of {spec.time_limit:g} s.")
    with progress_bar("Racing") as show:
        budget = make_budget(spec, show)
        with stop_on_signals(budget):
            trials = run_trials(task, solvers, seeds, budget)
    if not trials:
        raise KeyboardInterrupt
    standings = Standings(task, trials)
    with stop_on_signals(budget):
        try:
            if out is not None:
                _save(out, territory, standings, None if no_map else {"tiles": tiles, "cdn": cdn})
        finally:
            _print(standings)
    if len(trials) < runs:
        say(f"Stopped early, after {len(trials)} of {runs} runs.")
    if out is not None:
        say(f"Wrote {out}.")
    beaten = [name for name in standings.by_algorithm if not len(standings.front(name))]
    if len(beaten) == len(standings.by_algorithm):
        raise NoValidPlanError(
            "No algorithm found a valid plan. Try a longer --time-limit or looser criteria; "
            "`districting run` says how close a search comes."
        )
    if beaten:
        say(f"Note: No valid plan from {listing(beaten, 20)}.")


def _entrants(algorithms: str, pairs: list[str]) -> dict[str, dict[str, str]]:
    """Each algorithm's name, with its parameters."""
    entrants: dict[str, dict[str, str]] = {
        name.strip(): {} for name in algorithms.split(",") if name.strip()
    }
    if not entrants:
        raise InputError("--algorithms takes names with commas between, such as moea,gcma.")
    for pair in pairs:
        key, equals, value = pair.partition("=")
        name, dot, parameter = key.strip().partition(".")
        if not (equals and dot):
            raise InputError(
                f"--param takes ALGORITHM.NAME=VALUE here, as in gcma.population=20; not {pair!r}."
            )
        if name not in entrants:
            hint = suggestion(name, entrants)
            raise InputError(f"--param names {name!r}, which is not in --algorithms. {hint}")
        entrants[name][parameter] = value
    return entrants


def _print(standings: "Standings") -> None:
    from districting.display.terminal import print_table, shown

    table = standings.table()
    header = ["algorithm", "valid"]
    columns = [table["algorithm"], table["valid"].map("{:.0%}".format)]
    for name in standings.objectives:
        for title, which in ((f"{name}: best", "best"), ("median", "median")):
            header.append(title)
            values = table[f"{name} {which}"]
            columns.append(["" if isnan(value) else shown(name, value) for value in values])
    columns += [table["hypervolume"].map("{:.3f}".format), table["seconds"].map("{:.1f}".format)]
    print_table([*header, "hypervolume", "seconds"], list(zip(*columns, strict=True)))
    before = table.set_index("algorithm")[
        [f"{name} before repair" for name in standings.objectives]
    ].dropna()
    if len(before):
        print("\nThe same plans before their repair (medians):")
        rows = [(name, *map(shown, standings.objectives, row)) for name, row in before.iterrows()]
        print_table(["algorithm", *standings.objectives], rows)


def _save(
    out: Path, territory: "Territory", standings: "Standings", page: dict[str, Any] | None
) -> None:
    import numpy as np
    import pandas as pd

    from districting.benchmark.plot import draw_race
    from districting.exports.figure import save_figure
    from districting.files.spreadsheet import write_csv
    from districting.files.writing import writing
    from districting.page import plan_map
    from districting.results.summary import ProblemSummary

    best, specs = standings.best_plans(), standings.problem.zone_specs
    numbers = np.array(specs.numbers) if specs else np.arange(1, len(territory) + 1)
    plans = pd.DataFrame({plan.name: numbers[plan.labels] for plan in best})
    plans.insert(0, territory.id_column, territory.ids, allow_duplicates=True)
    for name, frame in (("table", standings.table()), ("runs", standings.runs()), ("plans", plans)):
        with writing(out / f"{name}.csv") as temporary:
            write_csv(frame, temporary)
    with _optional(out / "plot.png"), writing(out / "plot.png") as temporary:
        save_figure(draw_race(standings), temporary, "png")
    if page is None or not best:
        _remove_earlier(out / "map.html")
        return
    with _optional(out / "map.html"), writing(out / "map.html") as temporary:
        plan_map(
            territory,
            best,
            objectives=standings.objectives,
            marks=ProblemSummary.of(standings.problem),
            title=f"Each algorithm's best plan for {territory.name}",
            **page,
        ).save(str(temporary))


@contextmanager
def _optional(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        say(f"Note: The tables are saved, but not {path.name}. {error}")
        _remove_earlier(path)


def _remove_earlier(path: Path) -> None:
    """An earlier race's picture must not pass for this one's."""
    from districting.files.writing import check_output, local

    with suppress(InputError, OSError):
        check_output(path)
        local(path).unlink(missing_ok=True)
