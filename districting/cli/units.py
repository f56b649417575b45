"""The units that a command works on: a file, or a run folder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from districting.cli.notices import warnings_as_notes
from districting.cli.options import Stated
from districting.cli.progress import say
from districting.errors import InputError
from districting.spec import Spec
from districting.spec.core import in_words
from districting.spec.declaration import Names, options_of
from districting.spec.reading import Reading

if TYPE_CHECKING:
    from districting.api.scoring import Source
    from districting.territory.core import Territory


def of_group(stated: Stated, group: type) -> Stated:
    return {name: value for name, value in stated.items() if name in options_of(group)}


def read(spec: Spec, *, quiet: bool = False) -> "Territory":
    """Read the units, and say what was repaired or assumed."""
    from districting.territory.reading import read_units

    territory = read_units(spec, spec.units)
    for note in () if quiet else territory.notes:
        say(f"Note: {note.message}")
    return territory


def of_run(units: str, stated: Stated) -> "Source | None":
    from districting.api.runs.earlier import run_folder
    from districting.api.runs.reading import refuse_other_reading
    from districting.api.scoring import Source

    if not run_folder(units):
        return None
    with warnings_as_notes():
        source = Source.of(units)
    assert source.run is not None
    refuse_other_reading(source.run, of_group(stated, Reading))
    return source


def source_of(units: str, plans: Sequence[str], stated: Stated) -> "Source":
    """A layer is read as the first run among the plans read it."""
    from districting.api.runs.earlier import runs_among
    from districting.api.runs.reading import reading_options
    from districting.api.scoring import Source

    if source := of_run(units, stated):
        return source
    if not plans:
        raise InputError(
            f"{units} is not a run folder, so give --plan: a column, an assignment file or a run."
        )
    spec = Spec.of({**stated, "units": units})
    if not (runs := runs_among(plans)):
        return Source(read(spec))
    run = runs[0]
    spec = replace(
        spec,
        balance=spec.balance or run.spec.balance,
        no_contiguity=spec.no_contiguity or run.spec.no_contiguity,
    )
    notes: list[str] = []
    taken = reading_options(run, units, stated, notes)
    try:
        territory = read(spec.updated(taken))
        notes += [f"Read as for {run.name}: {in_words(taken)}."] * bool(taken)
    except InputError as error:
        if not taken:
            raise
        territory = read(spec)
        notes.append(f"Left out {in_words(taken)} of {run.name}: {error}")
    for note in notes:
        say(f"Note: {note}")
    return Source(territory)


def check_apart(spec: Spec, out: Path) -> None:
    """A file that we wrote may be replaced, but not while it is an input."""
    from districting.files.sources.paths import split_part

    for option, item in spec.items():
        if (
            option.names == Names.FILE
            and split_part(item)[0].resolve() == out.expanduser().resolve()
        ):
            raise InputError(f"{out} is an input, which is never changed. Give another --out.")
