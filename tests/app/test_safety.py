"""The server answers only its own pages, and keeps to its folder."""

import io
import json
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from districting.app import uploads
from districting.app.project import Project, file_name
from districting.errors import InputError
from tests.app.server import SAMPLES

MONTREAL = (SAMPLES / "montreal_districts.zip").read_bytes()


@pytest.fixture
def bystander():
    """A server of our own that nothing may call, with the paths that were asked of it."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{mock.server_port}"
        mock.shutdown()
    assert not asked


@pytest.mark.parametrize("path", ["/", "/api/project", "/app/assets/main.js", "/pages/territory"])
def test_nothing_is_served_without_the_token(server, path):
    name = server.cookie.partition("=")[0]
    for cookie in ("", f"{name}=", f"{name}=wrong", f"{name}=\xe9"):
        assert server.request("GET", f"{path}?token=wrong", cookie=cookie).status == 401


def test_another_site_is_refused_even_with_the_token(server):
    own, other = f"127.0.0.1:{server.port}", f"127.0.0.1:{server.port + 1}"
    for headers in (
        {"host": f"example.org:{server.port}"},
        {"origin": "http://example.org"},
        {"origin": f"http://{other}"},
        {"origin": "null"},
        {"sec_fetch_site": "same-site"},
        {"sec_fetch_site": "cross-site"},
    ):
        assert server.request("GET", "/api/project", **headers).status == 403
    assert server.request("GET", "/api/project", origin=f"http://{own}").status == 200
    assert "frame-ancestors 'none'" in server.request("GET", "/").headers["content-security-policy"]


def test_it_listens_on_the_loopback_address_alone(server):
    # A server on every address would hold this one too.
    with socket.socket() as other:
        other.bind(("127.0.0.2", server.port))
        assert other.getsockname() == ("127.0.0.2", server.port)


def test_no_path_leads_out_of_the_project(server):
    (secret := server.folder.parent / "secret.csv").write_text("id,x\n1,2\n")
    for name in (str(secret), "../secret.csv", "inputs/../../secret.csv", "~/x", "C:\\x.csv"):
        for field in ("units", "join", "start", "pin"):
            refusal = server.refusal("PATCH", "project", {"options": {field: name}})
            assert refusal["field"] == field and "not in the project" in refusal["error"]
        assert "not in the project" in server.refusal("GET", "file", file=name)["error"]
    for path in ("/exports/..%2Fproject.json", "/app/assets/../routes.py", "/cli/assets/x.js"):
        assert server.request("GET", path).status == 404
    assert server.drop({"../../escaped.csv": b"a\n1\n"}) == ["inputs/_.._escaped.csv"]


def test_no_code_is_run(server):
    ran = server.folder / "ran"
    code = f"open({str(ran)!r}, 'w')\ndef f(plan): return 0".encode()
    server.drop({"own.py": code, "units.zip": MONTREAL})
    for options in (
        {"objectives": ["inputs/own.py:f"]},
        {"objectives": "cut-edges,inputs/own.py"},
        {"require": ["inputs/own.py:f<=1"]},
    ):
        assert "never runs" in server.refusal("PATCH", "project", {"options": options})["error"]
    assert (
        "text"
        in server.refusal("PATCH", "project", {"options": {"gather": [["/x", "a"]]}})["error"]
    )
    assert not ran.exists()


def test_no_address_is_fetched(server, bystander):
    for name in (f"{bystander}/a.geojson", f"/vsicurl/{bystander}/a.shp"):
        assert server.refusal("PATCH", "project", {"options": {"units": name}})["field"] == "units"
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    linked = {
        "type": "FeatureCollection",
        "crs": {"type": "link", "properties": {"href": f"{bystander}/crs", "type": "proj4"}},
        "features": [{"type": "Feature", "properties": {}, "geometry": square}],
    }
    pointer = (
        '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{}</SrcDataSource>'
        "<SrcLayer>montreal_districts</SrcLayer></OGRVRTLayer></OGRVRTDataSource>"
    )
    files = {
        "linked.geojson": json.dumps(linked),
        "remote.vrt": '<?xml version="1.0"?>' + pointer.format(f"{bystander}/a.geojson"),
        "outside.vrt": '<?xml version="1.0"?>'
        + pointer.format(f"/vsizip/{SAMPLES}/montreal_districts.zip"),
    }
    kinds = {
        file: server.ask("GET", "file", file=file)["kind"]
        for file in server.drop({name: text.encode() for name, text in files.items()})
    }
    assert kinds.pop("inputs/linked.geojson") == "polygons"
    assert "polygons" not in kinds.values()


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(server):
    size = str(uploads.MOST_BYTES + 1)
    answer = server.request("PUT", "/api/drops/1?name=huge.zip", b"", content_length=size)
    assert answer.status == 413 and "huge.zip is larger than 2,048 MiB" in answer.json["error"]


@pytest.mark.parametrize(
    "body", [b"", b"[1]", b'{"job": 3}', b'{"options": {"seed": NaN}}', b"[" * 10**5]
)
def test_a_malformed_request_gets_a_message(server, body):
    assert "request" in server.refusal("PATCH", "project", body)["error"]


def test_a_bad_file_gets_the_command_lines_message(server, cli):
    [file] = server.drop({"cut.zip": MONTREAL[:5000]})
    server.only(units=file)
    refusal = server.refusal("GET", "territory")
    assert cli("inspect", server.folder / file).err == f"Error: {refusal['error']}\n"


def test_a_project_with_a_link_is_refused(tmp_path):
    project = Project.at(tmp_path / "project")
    (project.folder / "inputs").mkdir()
    (project.folder / "inputs/units.zip").symlink_to(SAMPLES / "montreal_districts.zip")
    with pytest.raises(InputError, match=r"units\.zip is a link"):
        Project.at(project.folder)


def test_a_zipped_project_writes_only_its_own_files(tmp_path):
    manifest = (Project.at(tmp_path / "first").folder / "project.json").read_text()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("project.json", manifest)
        for name in ("inputs/a.csv", "../b.csv", "inputs/../../c.csv", "numpy.py"):
            archive.writestr(name, "x")
    project = Project.at(tmp_path / "second")
    (stage := project.folder / "inputs/.incoming/1").mkdir(parents=True)
    (stage / "sent.zip").write_bytes(content.getvalue())
    uploads.accept(project, 1)
    files = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")}
    assert files - {"second/inputs/.incoming"} == {
        "first/project.json",
        "second/project.json",
        "second/inputs/a.csv",
    }


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("a:b!c.csv", "a_b_c.csv"),
        ("CON.shp", "_CON.shp"),
        ("..", "file"),
        ("é" * 300 + ".osm.pbf", "é" * 50 + ".osm.pbf"),
    ],
)
def test_a_file_gets_a_name_that_every_system_takes(given, name):
    assert file_name(given) == name
