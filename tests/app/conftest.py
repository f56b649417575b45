import pytest

from tests.app.server import Server
from tests.page.conftest import launched


@pytest.fixture(scope="module")
def browser():
    yield from launched()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("app") / "project") as running:
        yield running
