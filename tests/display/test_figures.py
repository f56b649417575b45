"""A figure reads the same in the terminal, in `score`, in a report and in a workbook."""

import re
import warnings
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

import districting
from districting.display.fields import Display
from districting.formats import Format
from districting.scores.registry import OBJECTIVES
from tests.results.made import HALVES, STEPS, square_result, squares


def moved(plan):
    return 1234.0


@pytest.fixture(scope="module")
def result():
    layer = squares(
        people=60_313.19506 / 8,
        hours=927.7808,
        ours=np.where(HALVES, 6000, 4999),
        voters=10_000,
    )
    layer.geometry = layer.scale(100, 100, origin=(500_000, 4_000_000))
    criteria = {"zones": 2, "balance": "people", "tally": "hours/units"}
    criteria |= {"majority": "ours/voters", "objectives": ["inertia", moved]}
    return square_result(frame=layer, record={"generations": 1}, **criteria)


@pytest.fixture(scope="module")
def report(result, tmp_path_factory):
    result.export(path := tmp_path_factory.mktemp("report") / "plan.pdf")
    return " ".join(word for page in PdfReader(path).pages for word in page.extract_text().split())


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r" 927\.8\b", "92,?778"),
        (r" 1,234\b", "123,400"),
        (r" 49\.99%", r"50\.0%"),
        (r" [\d,.]+ trillion", r"\de\+?1\d"),
        (r" 60,313\b", r"60,313\.\d"),
    ],
    ids=["a rate", "an own score with a share's name", "near a threshold", "huge", "people"],
)
def test_in_the_terminal_and_a_report(result, report, right, wrong):
    for text in (repr(result), report):
        assert re.search(right, text) and not re.search(wrong, text)


def test_in_a_workbook(result, tmp_path):
    result.export(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    first = [zip(*book[sheet][1:2], strict=True) for sheet in ("zones", "plans")]
    formats = {head.value: cell.number_format for row in first for head, cell in row}
    names = ("hours/units", "moved", "ours/voters", "people")
    assert [formats[name] for name in names] == ["#,##0.0", "#,##0", "#,##0.00%", "#,##0"]


def test_one_of_a_kind_is_singular(report, cli, tmp_path):
    assert "1 generation " in report
    squares(lone=[1] + [2] * 15, all=2).to_file(layer := tmp_path / "units.gpkg")
    cli("export", layer, "--plan", "lone", "--compare-with", "all", "--out", tmp_path / "a.pdf")
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages)
    assert "1 of 16 units changes zone" in text and not re.search(r"\b1 (units|zones)", text)


def test_every_score_of_a_report_is_that_of_score(tmp_path):
    criteria = {"zones": 2, "balance": "people", "keep_together": "county", "similar": "people"}
    result = square_result([STEPS], **criteria)
    with warnings.catch_warnings(action="ignore"):
        scores = districting.score(result).iloc[0]
    result.export(tmp_path / "plan.pdf")
    pages = PdfReader(tmp_path / "plan.pdf").pages
    text = " ".join(word for page in pages for word in page.extract_text().split() if word != "*")
    display = Display.of(result)
    keys = display.scores_to_show(result.scored, result.objectives)
    assert {"range", "ratio", "reock", "convex-hull", "variance-explained"} <= set(keys)
    for field in map(display.score, keys):
        assert f"{field.heading} {field.text(scores[field.key])} " in text


def test_every_score_has_its_words():
    assert all(all(goal.wording[:3]) for goal in OBJECTIVES.values())


@given(st.sampled_from(["share", "proportion", "ratio", "amount"]), st.floats(0.4, 0.6))
def test_a_figure_shows_its_side_of_a_threshold(form, value):
    text = Format(form, (0.5,)).text(value)
    shown = float(text.rstrip("%")) / (100 if "%" in text else 1)
    assert abs(value - 0.5) < 1e-8 or np.sign(shown - 0.5) == np.sign(value - 0.5)


def test_the_terminal_lists_the_plans_that_matter_and_every_load():
    result = square_result(zones=2, balance=["people", "units"])
    many = [replace(result.scored[n % 2], name=f"plan_{n + 1}") for n in range(50)]
    lines = repr(replace(result, scored=tuple(many))).splitlines()
    assert len(lines) < 24 and "48 more plans are on the map and among the scores." in lines
    assert lines[-4].split() == ["zone", "people", "deviation", "units", "deviation"]
