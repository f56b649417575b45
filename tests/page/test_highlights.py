"""Why a plan is recommended, proven bounds, regions, and plans with different numbers of zones."""

from tests.results.made import COLUMN, HALVES, ROW, STEPS, square_result, squares


def test_counts_of_zones_stand_apart_and_a_bound_is_stated(visit):
    plans = [HALVES, STEPS, COLUMN, HALVES + 2 * (ROW // 2)]
    record = {"details": {"bounds": {"cut-edges": 4}}}
    reader = visit(square_result(plans, zones="2-4", balance="people", record=record).explore())
    reader.unfold("narrow", "notes-on-plans")
    remarks = reader.texts("#remarks")[0]
    assert "No plan has fewer than 4 cut-edges" in remarks
    assert "Why plan_1: It cuts the fewest edges." in remarks
    assert reader.texts("#plans .badge.optimal") == ["Optimal in cut-edges"]
    assert "Fewest cut edges of 4 zones" in reader.row("plan_4").inner_text()
    assert sorted(reader.texts("#chart .count")) == ["2", "2", "4", "4"]
    reader.page.select_option("#zone-count", "4")
    assert (reader.texts("#plans .name"), reader.shown()) == (["plan_3", "plan_4"], ["plan_3"])
    reader.page.click("#reset")
    assert len(reader.texts("#plans .name")) == 4


def test_within_regions_the_whole_territorys_deviation_is_shown_too(visit):
    plan = (ROW < 3) * (1 + HALVES)
    frame = squares(side=["south"] * 12 + ["north"] * 4)
    reader = visit(square_result([plan], frame, zones=3, within="side").explore())
    scores = dict(zip(reader.texts(".scores dt"), reader.texts(".scores dd"), strict=True))
    assert (scores["Deviation"], scores["Overall deviation"]) == ("0%", "25.0%")
