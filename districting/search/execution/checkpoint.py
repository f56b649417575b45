"""The search's state in one file of plain arrays."""

import json
import os
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from districting.errors import InputError
from districting.naming import option
from districting.search.evolution.generations import Evolution
from districting.search.evolution.island import Island
from districting.search.operators.member import Member

_FORMAT = 1
DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)


def _afresh() -> str:
    return f"Run without {option('resume')} to start again."


@dataclass(frozen=True)
class Checkpoint:
    """`key` stands for the input and the settings; only a search with the same key may resume."""

    path: Path
    key: str
    resume: bool = False
    # Whether a search that ends by its budget is saved too, so that it can be given a larger one.
    keep: bool = False

    def save(self, evolution: Evolution, seconds: float) -> None:
        """Replace the file in one step, so that a kill leaves the earlier one whole."""
        members = [*evolution.archive]
        members += [member for island in evolution.islands for member in island.members]
        facts = {
            "format": _FORMAT,
            "seconds": seconds,
            "counters": evolution[2:],
            "archive": len(evolution.archive),
            "islands": [(len(island.members), *island[1:]) for island in evolution.islands],
        }
        narrow = np.min_scalar_type(max((member.zones for member in members), default=0))
        path = Path(self.path)
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary = path.with_name(f".checkpoint-{os.getpid()}")
        try:
            with temporary.open("wb") as file:
                np.savez(
                    file,
                    key=self.key,
                    facts=json.dumps(facts),
                    plans=np.array([member.plan.astype(narrow) for member in members]),
                    zones=[member.zones for member in members],
                    costs=[member.costs for member in members],
                    standing=[(member.violation, member.deviation) for member in members],
                )
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            with suppress(OSError):
                temporary.unlink()

    def load(self) -> tuple[Evolution, float]:
        """The search as it was saved, and the seconds that it had used."""
        try:
            with np.load(self.path, allow_pickle=False) as stored:
                arrays = {name: stored[name] for name in stored.files}
            return self._restored(arrays)
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"There is no checkpoint {self.path} to resume. {_afresh()}") from None
        except DAMAGE:
            raise InputError(f"The checkpoint {self.path} is damaged. {_afresh()}") from None

    def _restored(self, arrays: dict[str, np.ndarray]) -> tuple[Evolution, float]:
        facts = json.loads(str(arrays["facts"]))
        if facts["format"] != _FORMAT:
            raise InputError(
                f"The checkpoint {self.path} is from a newer version of districting. "
                f"Upgrade to resume it. {_afresh()}"
            )
        if str(arrays["key"]) != self.key:
            raise InputError(
                f"The input or the settings have changed since the checkpoint {self.path} was "
                f"written. Restore them to resume it. {_afresh()}"
            )
        rows = zip(*(arrays[name] for name in ("plans", "zones", "costs", "standing")), strict=True)
        members = (
            Member(plan.astype(np.int32), int(zones), costs, *rest.tolist())
            for plan, zones, costs, rest in rows
        )

        def taken(count: int) -> tuple[Member, ...]:
            return tuple(member for _, member in zip(range(count), members, strict=False))

        archive = taken(facts["archive"])
        islands = tuple(Island(taken(size), stalled) for size, *_, stalled in facts["islands"])
        return Evolution(islands, archive, *facts["counters"]), facts["seconds"]
