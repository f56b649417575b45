"""What the app's own scripts ask of the server. These routes are no public interface."""

import asyncio
import json
import shutil
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import asdict
from html import escape
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from districting.app import form, outputs, samples, uploads
from districting.app.confinement import check_path, spec_of
from districting.app.project import (
    ENSEMBLE,
    EXPORTS,
    INPUTS,
    SEARCH,
    Overlay,
    Project,
    Run,
    SavedPlan,
    StaleError,
    file_name,
    free_names,
    side_files,
    typed,
)
from districting.app.runs import Runs
from districting.app.worker import Worker
from districting.errors import DistrictingError, InputError
from districting.files.writing import explained
from districting.spec.declaration import options_of
from districting.spec.sampling import Sampling
from districting.spec.values import several

_PACKAGE = Path(__file__).parent.parent
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_MOST_JSON_BYTES = 128 * 2**20
_STATUS: dict[type, int] = {StaleError: 409, uploads.TooLargeError: 413}
# The pages are the offline ones, whose scripts are inline. Only a basemap comes from outside.
_PAGE_POLICY = {
    "content-security-policy": "default-src 'unsafe-inline' data: blob:; "
    "img-src data: blob: https:; frame-ancestors 'self'"
}

_BASEMAP = {
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "attribution": "© OpenStreetMap contributors",
    "maxNativeZoom": 19,
}

Endpoint = Callable[[Request], Awaitable[Any]]


class Body:
    def __init__(self, content: dict[str, Any]) -> None:
        self.content = content

    def get(self, key: str, kind: Any) -> Any:
        try:
            return typed(kind, self.content.get(key))
        except TypeError as error:
            raise InputError(f"The request's {key} cannot be used: {error}.") from error


async def _body(request: Request) -> Body:
    content = bytearray()
    uploads.check_size(_stated_size(request), "The request", _MOST_JSON_BYTES)
    async for chunk in request.stream():
        content += chunk
        uploads.check_size(len(content), "The request", _MOST_JSON_BYTES)
    try:
        return Body(typed(dict, json.loads(content, parse_constant=int)))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError("The request is not a JSON object.") from error


def _stated_size(request: Request) -> int:
    return int(request.headers.get("content-length", 0))


def _answering(endpoint: Endpoint) -> Endpoint:
    async def answer(request: Request) -> Response:
        try:
            found = await endpoint(request)
        except ClientDisconnect:
            return Response(status_code=400)
        except DistrictingError as error:
            status = _STATUS.get(type(error), 400)
            if request.url.path.startswith("/pages/"):
                return HTMLResponse(f"<p>{escape(str(error))}</p>", status, _PAGE_POLICY)
            return _json({"error": str(error), "field": error.field}, status)
        return found if isinstance(found, Response) else _json(found)

    return answer


def _json(content: object, status: int = 200) -> Response:
    """In ASCII, since a user's text need not be valid Unicode."""
    return Response(json.dumps(content), status, media_type=JSONResponse.media_type)


class Routes:
    def __init__(self, project: Project) -> None:
        self.project, self.worker = project, Worker(project.folder)
        self.runs = Runs(project, self.worker)

    def application(self) -> Starlette:
        run = "/api/runs/{number:int}"
        table: list[tuple[str, str, Endpoint]] = [
            ("GET", "/", self.index),
            ("GET", "/{package}/assets/{path:path}", self.asset),
            ("GET", "/pages/territory", self.territory_page),
            ("GET", "/pages/runs/{number:int}", self.run_page),
            ("GET", "/exports/{name}", self.download),
            ("GET", "/api/form", self.form),
            ("GET", "/api/project", self.state),
            ("PATCH", "/api/project", self.change),
            ("POST", "/api/project/zip", self.zipped),
            ("PUT", "/api/drops/{drop:int}", self.upload),
            ("POST", "/api/drops/{drop:int}", self.accept),
            ("POST", "/api/samples/{name}", self.sample),
            ("GET", "/api/file", self.identify),
            ("GET", "/api/overlay", self.overlay),
            ("GET", "/api/territory", self.territory),
            ("GET", "/api/check", self.check),
            ("POST", "/api/runs", self.start),
            ("GET", run, self.details),
            ("GET", f"{run}/plans", self.plans_so_far),
            ("POST", f"{run}/sample", self.sample_like),
            ("POST", f"{run}/stop", self.stop),
            ("POST", f"{run}/longer", self.longer),
            ("GET", "/api/edits", self.edits),
            ("PUT", "/api/edits", self.save_edits),
            ("POST", f"{run}/solve", self.solve),
            ("POST", f"{run}/export", self.export),
            ("POST", f"{run}/saved", self.save_plan),
            ("GET", f"{run}/saved", self.open_plan),
        ]
        return Starlette(
            routes=[Route(path, _answering(do), methods=[method]) for method, path, do in table]
        )

    def run(self, server: Coroutine[Any, Any, None]) -> None:
        async def main() -> None:
            uploads.clear_incoming(self.project)
            self.worker.start()
            self.runs.resume()
            try:
                await server
            finally:
                self.runs.close()

        try:
            asyncio.run(main())
        finally:
            self.worker.close()

    async def _ask(self, task: str, /, **arguments: Any) -> Any:
        return await asyncio.wrap_future(self.worker.call(task, **arguments))

    async def _ask_of_run(self, task: str, request: Request, /, **arguments: Any) -> Any:
        return await self._ask(task, run=self._run(request), **arguments)

    def _run(self, request: Request) -> Run:
        return self.project.run(request.path_params["number"])

    def _file(self, request: Request) -> str:
        return check_path(request.query_params.get("file", ""), self.project.folder)

    @property
    def _kind(self) -> str:
        job = form.JOBS.get(self.project.manifest.job)
        return job.kind if job else SEARCH

    @property
    def _compared(self) -> dict[str, str]:
        """What the page calls each plan that is compared, by its file or folder."""
        manifest = self.project.manifest
        names = {run.folder: f"Search {run.number}" for run in manifest.runs}
        names |= {plan.file: f"{plan.name} ({plan.version})" for plan in manifest.plans}
        return {source: names.get(source, Path(source).stem) for source in manifest.compared}

    async def index(self, request: Request) -> Response:
        return FileResponse(_PACKAGE / "app/assets/index.html")

    async def asset(self, request: Request) -> Response:
        package, name = request.path_params["package"], request.path_params["path"]
        known = (_PACKAGE / package / "assets").rglob("*.*") if package in ("app", "page") else ()
        for path in known:
            if path.as_posix().endswith(f"/assets/{name}") and path.suffix in _TYPES:
                return FileResponse(path, media_type=_TYPES[path.suffix])
        return Response(status_code=404)

    async def territory_page(self, request: Request) -> Response:
        page = await self._ask("territory_page", options=self.project.manifest.options)
        return HTMLResponse(page, headers=_PAGE_POLICY)

    async def run_page(self, request: Request) -> Response:
        page = await self._ask_of_run("document", request, compared=self._compared)
        return HTMLResponse(page, headers=_PAGE_POLICY)

    async def download(self, request: Request) -> Response:
        for path in (self.project.folder / EXPORTS).glob("[!.]*"):
            if path.name == request.path_params["name"] and path.is_file():
                return FileResponse(path, filename=path.name, media_type="application/octet-stream")
        return Response(status_code=404)

    async def form(self, request: Request) -> Any:
        offered = {"samples": samples.listed(), "outputs": outputs.listed()}
        return form.declared() | offered | {"mostBytes": uploads.MOST_BYTES, "basemap": _BASEMAP}

    async def state(self, request: Request | None = None) -> Any:
        project = self.project
        facts: dict[str, Any] = {"folder": str(project.folder), "inputs": project.inputs()}
        facts["sideFiles"] = side_files(project.folder)
        return asdict(project.manifest) | facts | {"runs": self.runs.listed()}

    async def change(self, request: Request) -> Any:
        """Only what is named changes, so that two tabs can fill in different fields."""
        body, manifest, folder = await _body(request), self.project.manifest, self.project.folder
        if "options" in body.content:
            given = body.get("options", dict)
            spec_of(given, folder)
            options = manifest.options | given
            manifest.options = {n: v for n, v in options.items() if v not in (None, [], "")}
        for key, kind in {"job": str, "overlays": list[Overlay], "compared": list[str]}.items():
            if key in body.content:
                setattr(manifest, key, body.get(key, kind))
        self.project.save()
        return await self.state()

    async def zipped(self, request: Request) -> Any:
        folder = self.project.folder
        with explained(folder / EXPORTS):
            (folder / EXPORTS).mkdir(exist_ok=True)
        [name] = free_names(folder / EXPORTS, [file_name(f"{folder.name}.zip")])
        await run_in_threadpool(uploads.pack, folder, folder / EXPORTS / name)
        return {"name": name, "notes": []}

    async def upload(self, request: Request) -> None:
        name = request.query_params.get("name", "")
        uploads.check_size(_stated_size(request), name, uploads.MOST_BYTES)
        await uploads.receive(self.project, request.path_params["drop"], name, request.stream())

    async def accept(self, request: Request) -> Any:
        files = await run_in_threadpool(uploads.accept, self.project, request.path_params["drop"])
        self.runs.resume()
        return files

    async def sample(self, request: Request) -> Any:
        sample, inputs = samples.named(request.path_params["name"]), self.project.folder / INPUTS
        with explained(inputs):
            inputs.mkdir(exist_ok=True)
            for path in sample.paths():
                if not (inputs / path.name).exists():
                    shutil.copyfile(path, inputs / path.name)
        self.project.manifest.job, self.project.manifest.options = sample.job, sample.all_options()
        self.project.save()
        return await self.state()

    async def identify(self, request: Request) -> Any:
        return await self._ask("identify", file=self._file(request))

    async def overlay(self, request: Request) -> Any:
        label, options = request.query_params.get("label", ""), self.project.manifest.options
        return await self._ask("overlay", options=options, file=self._file(request), label=label)

    async def territory(self, request: Request) -> Any:
        return await self._ask("describe", options=self.project.manifest.options)

    async def check(self, request: Request) -> Any:
        return await self._ask("check", kind=self._kind, options=self.project.manifest.options)

    async def start(self, request: Request) -> Any:
        return self.runs.start(self._kind, self.project.manifest.options).number

    async def sample_like(self, request: Request) -> Any:
        """An ensemble under a search's own criteria, with one of its plans among those compared."""
        manifest, own = self.project.manifest, self._run(request).options
        plan = (await _body(request)).get("plan", str)
        options = {name: value for name, value in own.items() if name != "time_limit"}
        options |= {name: manifest.options.get(name) for name in options_of(Sampling)}
        options["compare_with"] = [plan, *several(own.get("compare_with"))]
        return self.runs.start(ENSEMBLE, {n: v for n, v in options.items() if v is not None}).number

    async def details(self, request: Request) -> Any:
        return await self._ask_of_run("details", request, compared=self._compared)

    async def plans_so_far(self, request: Request) -> Response:
        text = await self._ask_of_run("plans_so_far", request, compared=self._compared)
        return Response(text, media_type=JSONResponse.media_type)

    async def stop(self, request: Request) -> None:
        self.runs.stop(self._run(request).number)

    async def longer(self, request: Request) -> Any:
        return self.runs.longer(request.path_params["number"]).number

    async def edits(self, request: Request) -> Any:
        return self.project.edits()

    async def save_edits(self, request: Request) -> Any:
        body = await _body(request)
        return self.project.save_edits(body.get("revision", int), body.content.get("state"))

    async def solve(self, request: Request) -> Any:
        return await self._ask_of_run("solve", request, asked=(await _body(request)).content)

    async def export(self, request: Request) -> Any:
        body = await _body(request)
        asked = {"output": body.get("output", str), "plan": body.get("plan", dict)}
        asked["beside"] = body.get("beside", list[str])
        return await self._ask_of_run("export", request, compared=self._compared, **asked)

    async def save_plan(self, request: Request) -> Any:
        body, plans = await _body(request), self.project.manifest.plans
        if not (name := body.get("name", str).strip()):
            raise InputError("Give the plan a name.")
        file = await self._ask_of_run("save_plan", request, name=name, plan=body.get("plan", dict))
        version = 1 + sum(plan.name == name for plan in plans)
        plans.append(
            SavedPlan(name=name, version=version, file=file, run=self._run(request).number)
        )
        self.project.save()
        return await self.state()

    async def open_plan(self, request: Request) -> Any:
        return await self._ask_of_run("open_plan", request, file=self._file(request))
