"""What someone who edits a plan does on the page, and what `districting score` says of it."""

import json

import numpy as np
import pytest

ON_SHOW = """() => {
    const { measures, shown: [plan] } = districting.page;
    const { zoneOf, loads, pieces, breaches, unchecked } = plan;
    const scores = Object.fromEntries(measures.map(({ key, index }) => [key, plan.scores[index]]));
    const tallies = districting.page.data.tallies.map(({ text }, n) => [text, plan.tallies[n]]);
    return { zoneOf: [...zoneOf], tallies, loads, pieces, breaches, unchecked, scores };
}"""


class Planner:
    def __init__(self, reader, territory):
        self.reader, self.page, self.territory = reader, reader.page, territory
        self.press("Edit")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.reader.settle()

    def menu(self, name):
        self.page.click("#zone-menu-name")
        self.press(name)

    def current(self):
        return self.page.evaluate("districting.api.current()")

    def take(self, zone):
        self.page.select_option("#zone", index=int(zone))

    def spots(self, units):
        return self.reader.spots(self.territory)[units]

    def click(self, zone, *units):
        self.take(zone)
        for spot in self.spots(list(units)):
            self.page.mouse.click(*spot)

    def drag(self, tool, zone, path):
        self.take(zone)
        self.press(tool)
        self.page.mouse.move(*path[0])
        self.page.mouse.down()
        for spot in path[1:]:
            self.page.mouse.move(*spot)
        self.page.mouse.up()

    def state(self):
        return self.page.evaluate(ON_SHOW)

    def changed_from(self, labels):
        return np.flatnonzero(self.state()["zoneOf"] != labels).tolist()

    def headline(self):
        figures = self.reader.texts(".scores dd:not(.former)")
        return dict(zip(self.reader.texts(".scores dt"), figures, strict=True))

    def status(self):
        return self.page.locator("#status").text_content()

    def agrees_with_score(self, cli, folder, *words):
        """Check the plan on show against the command's verdict on its download. Gives that."""
        (folder / "edited.csv").write_bytes(self.reader.download()[1].read_bytes())
        ended = cli("score", *words, "--plan", folder / "edited.csv", "--json")
        assert ended.status == 0, ended.err
        (card,), state = json.loads(ended.out), self.state()
        names = self.current()["zones"]
        card["per_zone"].sort(key=lambda zone: names.index(zone["zone"]))
        loads = [list(zone["loads"].values()) for zone in card["per_zone"]]
        for place, name in enumerate(card["per_zone"][0]["loads"]):
            own = [zone[place] for zone in loads]
            assert state["loads"][place] == [each["load"] for each in own]
            if place:
                gaps = (abs(each["load"] / each["target"] - 1) for each in own)
                card[f"deviation:{name}"] = max(gaps)
        # The page has no shapes that are exact enough for these.
        assert [state["scores"].pop(key) for key in ("reock", "convex-hull")] == [None, None]
        assert state["scores"] == pytest.approx({key: card[key] for key in state["scores"]}, 1e-6)
        assert [text for text, _ in state["tallies"]] == [*card["per_zone"][0].get("tallies", ())]
        for text, values in state["tallies"]:
            assert values == pytest.approx([zone["tallies"][text] for zone in card["per_zone"]])
        assert state["pieces"] == [zone["pieces"] for zone in card["per_zone"]]
        said = self.reader.texts(".breach-list li")
        assert said == card["breaches"], (said, card["breaches"])
        assert not state["unchecked"]
        return card
