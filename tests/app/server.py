"""The real server in a process of its own, and requests to it as its page makes them."""

import http.client
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

SAMPLES = Path(__file__).parents[2] / "sample_data"
# Long enough for a cold compile on a busy machine.
PATIENCE = int(os.environ.get("APP_WAIT", 300))


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def json(self):
        return json.loads(self.content)


def until(condition):
    for _ in range(PATIENCE * 20):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError


class Server:
    def __init__(self, folder, port=0):
        self.folder = folder
        words = ["app", folder, "--port", port, "--no-browser"]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "districting", *map(str, words)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        self.port = urlsplit(self.address).port
        first = self.request("GET", "/?" + urlsplit(self.address).query, cookie="")
        self.cookie = first.headers["set-cookie"].partition(";")[0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        assert "Traceback" not in self.kill()

    def kill(self):
        """What it wrote to the terminal. The pipe closes only once its worker has gone too."""
        self.process.kill()
        return "" if self.process.stderr.closed else self.process.communicate(timeout=PATIENCE)[1]

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers = headers if "cookie" in headers else headers | {"cookie": self.cookie}
        sent = body if body is None or isinstance(body, bytes) else json.dumps(body)
        try:
            connection.request(method, path, sent, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def ask(self, method, path, body=None, **query):
        answer = self.request(method, f"/api/{path}?{urlencode(query)}", body)
        assert answer.status == 200, answer.content
        return answer.json

    def refusal(self, method, path, body=None, **query):
        answer = self.request(method, f"/api/{path}?{urlencode(query)}", body)
        assert 400 <= answer.status < 500, answer.content
        return answer.json

    def drop(self, files):
        for name, content in files.items():
            self.ask("PUT", "drops/1", content, name=name)
        return self.ask("POST", "drops/1")

    def set(self, **options):
        return self.ask("PATCH", "project", {"options": options})

    def only(self, **options):
        return self.set(**dict.fromkeys(self.ask("GET", "project")["options"]) | options)

    def run(self, number):
        return next(run for run in self.ask("GET", "project")["runs"] if run["number"] == number)

    def ended(self, number):
        until(lambda: self.run(number)["state"] != "running")
        return self.run(number)

    def search(self):
        run = self.ended(self.ask("POST", "runs", {}))
        assert run["state"] == "done", run["error"]
        return run["number"]
