"""The searches and ensembles of a project: one at a time, and taken up again after a restart."""

import asyncio
import shutil
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from districting.app.project import DONE, FAILED, RUNNING, Project, Run
from districting.app.worker import Call, Worker
from districting.errors import DistrictingError, InputError
from districting.files.writing import explained

_MOST_ATTEMPTS = 5
_LEAST_MORE_SECONDS = 10
_LIMITS = ("generations", "steps", "rounds")


class Runs:
    def __init__(self, project: Project, worker: Worker) -> None:
        self._project, self._worker = project, worker
        self._calls: dict[int, Call] = {}
        self._waiting: set[asyncio.Task[None]] = set()

    def listed(self) -> list[dict[str, Any]]:
        return [
            asdict(run) | {"progress": getattr(self._calls.get(run.number), "progress", {})}
            for run in self._project.manifest.runs
        ]

    def resume(self) -> None:
        for run in self._project.manifest.runs:
            if run.state == RUNNING and run.number not in self._calls:
                if run.attempts < _MOST_ATTEMPTS:
                    self._begin(run)
                else:
                    run.state, run.error = FAILED, f"It was cut off {run.attempts} times."
                    self._project.save()

    def start(self, kind: str, options: dict[str, Any], after: Run | None = None) -> Run:
        """With `after`, it goes on from where that run ended."""
        if self._calls:
            raise InputError("A search is running. Stop it, or wait for it to end.")
        folder = self._project.folder
        run = self._project.add_run(kind, options)
        with explained(folder / run.checkpoint):
            (folder / run.checkpoint).unlink(missing_ok=True)
            if after is not None:
                with suppress(FileNotFoundError):
                    shutil.copyfile(folder / after.checkpoint, folder / run.checkpoint)
        self._begin(run)
        return run

    def longer(self, number: int) -> Run:
        """A new run, so that the plans and edits of this one stay."""
        run = self._project.run(number)
        options = {name: value for name, value in run.options.items() if name not in _LIMITS}
        limit = round(run.seconds + max(run.seconds, _LEAST_MORE_SECONDS))
        return self.start(run.kind, options | {"time_limit": limit}, run)

    def stop(self, number: int) -> None:
        if call := self._calls.get(number):
            call.stop()

    def close(self) -> None:
        """A run that is cut off stays `running`, and is resumed by the next server."""
        for task in self._waiting:
            task.cancel()

    def _begin(self, run: Run) -> None:
        run.attempts += 1
        self._project.save()
        call = self._calls[run.number] = self._worker.call(run.kind, run=run)
        self._waiting.add(task := asyncio.create_task(self._finish(run, call)))
        task.add_done_callback(self._waiting.discard)

    async def _finish(self, run: Run, call: Call) -> None:
        try:
            run.summary, run.seconds = await asyncio.wrap_future(call)
            run.state = DONE
        except DistrictingError as error:
            run.state, run.error, run.error_field = FAILED, str(error), error.field or ""
            run.seconds = call.progress.get("seconds", 0.0)
        del self._calls[run.number]
        # On a full disk, the next change that can be saved brings this one along.
        with suppress(InputError):
            self._project.save()
