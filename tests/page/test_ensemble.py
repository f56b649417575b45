"""An ensemble's page, in a browser."""

import numpy as np

import districting
from tests.ensemble.made import drawn
from tests.ensemble.test_folder import FORMAT_1


def test_the_charts_and_the_maps(visit):
    ensemble = drawn()
    reader = visit(ensemble.explore())
    page, plans = reader.page, ensemble.plans
    place = ensemble.summary.set_index("score").percentile["cut-edges"]
    (caption,) = reader.texts("figure:has(h3:text-is('Cut edges')) figcaption")
    assert f"<b>Today</b> is at percentile {place:.1f}." in caption
    assert page.locator("figure:has(h3:text-is('A share')) rect").count() == 3
    assert not reader.texts("#doubts")

    def said_of(unit):
        return page.evaluate(f"districting.page.map.shown.lines({unit})")

    shares = ensemble.zones.set_index(["plan", "zone"])["A/(A+B)"]
    own = shares.loc[list(plans.iloc[0, 1:].items())].to_numpy()
    today = ensemble.references[0].tallies["A/(A+B)"][0]
    lower = 100 * ((own < today) + np.isclose(own, today) / 2).mean()
    assert said_of(0)[2] == f"Percentile {round(lower, 1):g}"

    page.select_option("#shown", "draw")
    page.fill("#draw", "599")
    page.get_by_role("button", name="Next").click()
    page.get_by_text("This is draw_600, of chain 4.").wait_for()
    assert [said_of(unit)[0] for unit in range(36)] == [f"Zone {n}" for n in plans.draw_600]


def test_doubts_stand_above_every_percentile():
    text = districting.load(FORMAT_1).explore().get_root().render().partition("<article")[2]
    assert text.index("cannot be trusted") < text.index("outlier on") < text.index("at percentile")
