"""Putting a run folder in place, so that it holds the earlier result or the new one, whole.

The folder may be the working directory or hold the user's own files, so it is never swapped.
New files are written into SAVING. Renaming that to SAVED is the moment at which the new result
counts; its files are then moved out, and whoever opens the folder next finishes a move that a
kill cut short. run.json leaves first and arrives last: where it stands, its files do too.
"""

import json
import os
import shutil
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from districting.errors import InputError, listing
from districting.files.locks import locked
from districting.files.writing import (
    PathLike,
    check_closed,
    check_writable,
    closed,
    digest,
    explained,
    flush,
    local,
)
from districting.naming import option
from districting.results.store import closest

FORMAT = 1

RUN = "run.json"
PLANS = "plans.csv"
SCORES = "scores.csv"
ZONES = "zones.csv"
LAYERS = "recommended.gpkg"
ARRAYS = "arrays.npz"
MAP = "map.html"
CHECKPOINT = "checkpoint.npz"
SETTINGS = "settings.toml"
COPIES = "copies.zip"
# An ensemble's folder has this key in run.json, and these files.
ENSEMBLE = "ensemble"
SUMMARY, RANKS, DRAWS, PAGE = "summary.csv", "ranks.csv", "draws.npz", "ensemble.html"
_RESULT_FILES = (
    *(PLANS, SCORES, ZONES, LAYERS, ARRAYS, MAP, SETTINGS, COPIES),
    *(SUMMARY, RANKS, DRAWS, PAGE),
)
_ALWAYS_WRITTEN = (RUN, PLANS, SCORES, LAYERS, ARRAYS)
_ALWAYS_OF_ENSEMBLE = (RUN, SCORES, SUMMARY, RANKS, DRAWS, ARRAYS)

SAVING = ".districting-saving"
SAVED = ".districting-saved"

# It stands in a folder, locked, while a run is on its way there.
RUNNING = ".districting-running"

_LONGEST_WAIT = 600


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Take turns with other processes, where the file system can lock a folder."""
    with locked(folder, _LONGEST_WAIT) as ours:
        if ours is False:
            raise InputError(f"Another process is still writing {folder}. Wait for it to end.")
        yield


def _manifest(folder: Path) -> dict[str, Any] | None:
    """The content of run.json, or None if there is none of ours."""
    try:
        run = json.loads((folder / RUN).read_bytes())
    except (FileNotFoundError, IsADirectoryError, ValueError, RecursionError):
        return None
    if not isinstance(run, dict) or not isinstance(run.get("format"), int):
        return None
    if run["format"] > FORMAT:
        raise InputError(
            f"{folder} is a run folder of format {run['format']}, and this version of "
            f"districting knows format {FORMAT}. Upgrade districting to use that folder."
        )
    whole = all(isinstance(run.get(key), dict) for key in ("files", "input"))
    return run if run["format"] >= 1 and whole else None


def _listed(folder: Path) -> dict[str, Any]:
    return (_manifest(folder) or {"files": {}})["files"]


def _finish_move(folder: Path) -> None:
    """Move a whole result out of SAVED. It can be cut short and repeated at any point."""
    saved = folder / SAVED
    if not saved.is_dir():
        return
    if (saved / RUN).exists():
        # A rename is instant, where deleting a large file is not.
        replaced = saved / "replaced"
        replaced.mkdir(exist_ok=True)
        waiting = (
            f"The new result waits in {saved}, and the next command there moves it into place."
        )
        with closed(folder / RUN, waiting), suppress(FileNotFoundError):
            (folder / RUN).replace(replaced / RUN)
        stale = _listed(replaced).keys() - _listed(saved).keys() - {SETTINGS}
        for name in (*_RESULT_FILES, RUN):
            arriving = (saved / name).exists()
            with closed(folder / name, waiting):
                if (arriving or name in stale) and (folder / name).exists():
                    (folder / name).replace(replaced / name)
                if arriving:
                    (saved / name).replace(folder / name)
        flush(folder)
    shutil.rmtree(saved)


def _is_checkpoint(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "key.npy" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def remove_checkpoint(folder: Path) -> None:
    """Also those that a kill left half written, which are named after their process."""
    halves = [path for path in folder.glob(".checkpoint-*") if path.name.split("-")[-1].isdigit()]
    for path in (folder / CHECKPOINT, *halves):
        with suppress(OSError):
            path.unlink()


def unchanged(folder: Path, run: dict[str, Any], name: str) -> bool:
    """Whether a file is as the run wrote it."""
    return (folder / name).is_file() and run["files"].get(name) == digest(folder / name)


def is_users(folder: Path, name: str) -> bool:
    """Whether a file there is not a run's. Users have their own zones.csv or settings.toml."""
    run = _manifest(folder) or {"files": {}}
    edited = name == SETTINGS and not unchanged(folder, run, name)
    return os.path.lexists(folder / name) and (edited or name not in run["files"])


def _refuse_foreign(folder: Path, optional: Collection[str], ensemble: bool) -> None:
    """`optional` are the files that will be written, of those that need not be."""
    run = _manifest(folder)
    if run and (ENSEMBLE in run) != ensemble:
        held = "the plans of a run" if ensemble else "an ensemble"
        raise InputError(
            f"{folder} holds {held}, which would be lost. Choose another folder.", field="out"
        )
    ours = {RUN, *run["files"]} if run else set()
    written = {*(_ALWAYS_OF_ENSEMBLE if ensemble else _ALWAYS_WRITTEN), *optional} | (
        ours - {SETTINGS}
    )
    wanted = [name for name in (RUN, *_RESULT_FILES) if name in written]
    present = [name for name in wanted if os.path.lexists(folder / name)]
    foreign = [name for name in present if name not in ours]
    if os.path.lexists(folder / CHECKPOINT) and not _is_checkpoint(folder / CHECKPOINT):
        foreign.append(CHECKPOINT)
    remedy = "Move or delete what you no longer need there, or choose another folder."
    if foreign:
        raise InputError(
            f"{folder} holds {listing(foreign)}, which districting did not write. {remedy}"
        )
    for name in present:
        check_closed(folder / name)
    edited = [name for name in present if run and name != RUN and not unchanged(folder, run, name)]
    if edited:
        raise InputError(
            f"{listing(edited)} in {folder} changed after the run that wrote it, and would be "
            f"lost. {remedy}"
        )


def prepare(out: PathLike, *, with_map: bool = True, ensemble: bool = False) -> Path:
    """Refuse now a folder that could not be saved after the search. Gives the checkpoint's path."""
    folder = local(out)
    with explained(folder):
        if folder.is_dir():
            with _locked(folder):
                _finish_move(folder)
                _refuse_foreign(folder, [PAGE if ensemble else MAP] * with_map, ensemble)
        elif os.path.lexists(folder):
            raise InputError(f"{folder} is a file. Give the name of a folder.")
        check_writable(folder.absolute())
    return folder / CHECKPOINT


@contextmanager
def reserved(out: PathLike, *, with_map: bool = True, ensemble: bool = False) -> Iterator[Path]:
    """`prepare`, and keep other runs out until the end: one would replace the other's result."""
    checkpoint = prepare(out, with_map=with_map, ensemble=ensemble)
    folder, sign = checkpoint.parent, checkpoint.parent / RUNNING
    made = [place for place in (folder, *folder.parents) if not os.path.lexists(place)]

    def leave() -> None:
        with suppress(OSError):
            for place in (sign, *made):
                place.rmdir()

    with ExitStack() as held:
        with explained(folder):
            sign.mkdir(parents=True, exist_ok=True)
        if held.enter_context(locked(sign)) is False:
            raise InputError(
                f"Another run is going to write {folder}, and one result would replace the other. "
                "Choose another folder, or wait for that run to end.",
                field="out",
            )
        held.callback(leave)
        yield checkpoint


def replace(
    out: PathLike,
    write: Callable[[Path], dict[str, Any]],
    *,
    with_map: bool,
    ensemble: bool = False,
) -> Path:
    """Save the files that `write` puts in the folder it is given, and the run.json it returns."""
    folder = prepare(out, with_map=with_map, ensemble=ensemble).parent
    stage = folder / SAVING
    with explained(folder):
        made = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            try:
                shutil.rmtree(stage, ignore_errors=True)
                stage.mkdir()
                run = {"format": FORMAT} | write(stage)
                names = [name for name in _RESULT_FILES if (stage / name).exists()]
                run["files"] = {name: digest(stage / name) for name in names}
                text = json.dumps(run, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
                (stage / RUN).write_bytes(text.encode(errors="backslashreplace"))
                for name in (*names, RUN, "."):
                    flush(stage / name)
                # Writing takes a while, and the folder is the user's in the meantime.
                _finish_move(folder)
                _refuse_foreign(folder, names, ensemble)
                stage.replace(folder / SAVED)
            except BaseException:
                shutil.rmtree(stage, ignore_errors=True)
                if made:
                    with suppress(OSError):
                        folder.rmdir()
                raise
            flush(folder)
            _finish_move(folder)
    return folder


@contextmanager
def opened(folder: Path) -> Iterator[dict[str, Any]]:
    """The content of run.json, while no other process replaces the folder's files."""
    try:
        if not folder.is_dir():
            what = "is a file" if folder.exists() else "does not exist"
            raise InputError(f"{folder} {what}. Give the folder that a run wrote.")
        with _locked(folder):
            _finish_move(folder)
            if (run := _manifest(folder)) is None:
                raise InputError(_no_result(folder))
            yield run
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or folder}: {error.strerror}.") from error


def _no_result(folder: Path) -> str:
    if (folder / RUN).exists():
        return f"{folder / RUN} is damaged, or districting did not write it. Run the search again."
    if missed := closest.saved_in(folder):
        return f"The run in {folder} found no valid plan. Its closest is in {missed[0]}."
    if _is_checkpoint(folder / CHECKPOINT):
        return f"The run in {folder} has not finished. Repeat it with {option('resume', True)}."
    return f"{folder} is not a run folder: it has no {RUN}. Give the folder that a run wrote."
