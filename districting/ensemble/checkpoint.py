"""The chains' state in one file of plain arrays."""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from districting.ensemble.chain import Draws
from districting.ensemble.schedule import State
from districting.errors import InputError
from districting.naming import option
from districting.results.ensemble import as_bytes, from_bytes

_FORMAT = 1


def _arrays(key: str, state: State) -> Iterator[tuple[str, np.ndarray]]:
    """One at a time, since each chain's plans are copied to be written."""
    facts = {name: value for name, value in vars(state).items() if name not in ("plans", "draws")}
    yield "key", np.array(key)
    yield "sampling", np.array(json.dumps([_FORMAT, facts]))
    yield "plans", np.array(state.plans)
    for chain, draws in enumerate(state.chains() if state.length else ()):
        for place, part in enumerate((*as_bytes(draws.packed), *draws[1:])):
            yield f"chain_{chain}_{place}", part


def save(path: Path, key: str, state: State) -> None:
    """Replace the file in one step, so that a kill leaves the earlier one whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".checkpoint-{os.getpid()}")
    try:
        with temporary.open("wb") as file:
            with zipfile.ZipFile(file, "w") as archive:
                for name, array in _arrays(key, state):
                    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                        np.lib.format.write_array(member, array, allow_pickle=False)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def refusal(path: Path, what: str) -> InputError:
    afresh = f"Run without {option('resume', True)} to start again."
    return InputError(f"The checkpoint {path} {what}. {afresh}", field="resume")


def load(path: Path, key: str) -> State:
    try:
        with np.load(path, allow_pickle=False) as stored:
            if "sampling" not in stored and "key" in stored:
                raise refusal(path, "is that of a search")
            form, facts = json.loads(str(stored["sampling"]))
            if form != _FORMAT:
                raise refusal(path, "is from a newer version of districting. Upgrade to resume it")
            if str(stored["key"]) != key:
                raise refusal(path, "was written with another input or other settings")
            plans = list(stored["plans"])
            draws: list[list[Draws]] = [[] for _ in plans]
            for chain in range(len(plans) * ("chain_0_0" in stored)):
                data, ends, *rest = (stored[f"chain_{chain}_{place}"] for place in range(5))
                draws[chain].append(Draws(from_bytes(data, ends), *rest))
            return State(plans, draws, **facts)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise refusal(path, "is damaged") from None
