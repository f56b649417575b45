"""One request, to and from keywords, flags, TOML and JSON."""

import ast
import json
import re
from dataclasses import FrozenInstanceError
from pathlib import Path

import numpy as np
import pytest
import typer

import districting
from districting.cli.app import app
from districting.naming import as_flag, options_named
from districting.spec import OPTIONS, Spec, keywords
from districting.spec.core import in_words
from districting.spec.settings_file import as_toml, read_settings
from tests.results.made import squares

FORMS = [
    ("zones", 4, "4"),
    ("zones", (4, 6), "4-6"),
    ("zones", range(4, 7), "4-6"),
    ("balance", {"people": 0, "area": None}, ["people:0", "area"]),
    ("tolerance", np.float64(0.01), "0.01"),
    ("max_size", np.int64(2_000_000), 2e6),
    ("no_enclaves", np.True_, True),
    ("share", {"a/b": ["20%", "50%"], "c/b": (None, 0.07)}, ["a/b:20%-50%", "c/b:-7%"]),
    ("majority", {"a/b": 0.4}, ["a/b:0.4"]),
    ("election", ["A", "B"], ["A,B"]),
    ("election", [("A", "B"), "C,D"], ["A,B", "C,D"]),
    ("require", [{"splits": ["<=5", ">=1"]}, "seats>=2"], ["splits<=5", "splits>=1", "seats>=2"]),
    ("freeze", [3, "West"], ["3", "West"]),
    ("crs", 32615, "EPSG:32615"),
    ("zone_table", Path("it's.csv"), "it's.csv"),
    ("param", {"islands": 2}, ["islands=2"]),
    ("travel_by", "Walk", "walk"),
]


@pytest.mark.parametrize(("name", "given", "held"), FORMS)
def test_every_route_gives_one_form(tmp_path, monkeypatch, name, given, held):
    monkeypatch.chdir(tmp_path)
    spec = Spec.of({"units": "u.zip", name: given})
    expected = {"units": "u.zip", name: held}
    assert spec.as_json() == expected
    assert Spec.of(json.loads(json.dumps(spec.as_json()))).as_json() == expected
    Path("s.toml").write_text(as_toml(spec))
    assert Spec.of(read_settings(Path("s.toml"))).as_json() == expected
    typed = RUN.make_context("run", spec.command()[2:]).params
    assert Spec.of({key: typed.get(key) or None for key in OPTIONS}).as_json() == expected


RUN = typer.main.get_command(app).commands["run"]


def test_a_spec_is_frozen_and_a_false_switch_is_not_kept():
    spec = Spec.of({"no_enclaves": np.False_, "pin": []})
    assert spec.as_json() == {}
    with pytest.raises(FrozenInstanceError):
        spec.zones = "4"


def test_python_has_a_keyword_for_every_option():
    typed = keywords.ReadKeywords.__annotations__ | keywords.PartitionKeywords.__annotations__
    assert {*typed, *keywords.SampleKeywords.__annotations__, "units", "param"} == set(OPTIONS)


@pytest.mark.parametrize(
    ("field", "options"),
    [
        ("zones", {"zones": "6-4"}),
        ("zones", {"zones": None}),
        ("zones", {"zones": 99}),
        ("tolerance", {"tolerance": 5}),
        ("generations", {"generations": 1.5}),
        ("balance", {"balance": "nobody"}),
        ("start", {"start": "yesterday"}),
        ("keep_together", {"keep_together": "parish"}),
        ("pin", {"pin": "0101=9"}),
        ("require", {"require": "fairness>=1"}),
        ("majority", {"majority": "people"}),
        ("travel_by", {"travel_by": "walk"}),
        ("algorithm", {"algorithm": "magic"}),
    ],
)
def test_an_error_in_python_names_its_field_and_no_flag(field, options):
    territory = districting.read(squares(), id="code")
    with pytest.raises(districting.DistrictingError) as raised:
        districting.partition(territory, **{"zones": 2} | options)
    assert raised.value.field == field
    assert not re.search(r"--[a-z]", str(raised.value))


def test_options_are_worded_for_their_reader():
    options = Spec.of({"balance": ["a", "b c"], "no_enclaves": True}).keywords()
    assert in_words(options) == "balance=['a', 'b c'] no_enclaves=True"
    with options_named(as_flag):
        assert in_words(options) == '--balance a --balance "b c" --no-enclaves'


def test_only_the_command_line_spells_a_flag():
    package = Path(districting.__file__).parent
    flags = re.compile("|".join(rf"{as_flag(name)}\b" for name in OPTIONS))
    found = []
    for path in package.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = (n for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
        found += [f"{path.name}:{n.lineno}" for n in texts if flags.search(str(n.value))] * (
            package / "cli" not in path.parents
        )
    assert found == []
