"""How long someone waits in the app: python -m benchmarks.app SHARED_DIR [CASE…]

Each figure is the median of three tries in Chromium against the real server, with warm kernels.
The peer of a rebalance is the command line's `run` from the same edited plan, with its pins and a
time limit of one second.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import districting
from benchmarks.page import WATCH
from districting.display.terminal import print_table
from tests.app.server import Server, until
from tests.app.user import User
from tests.page.browser import chromium

TRIES = 3
# Case: the file, and the options of its search.
EDITED = {
    "chicago": (
        "territories/Chicago_Precincts.zip",
        {"id": "full_text", "balance": ["TOTPOP"], "start": "ward", "tolerance": "5%"},
    ),
    "blocks": (
        "blocks/CT_blocks.zip",
        {"id": "GEOID", "balance": ["TOTPOP"], "zones": "36", "tolerance": "1%"},
    ),
}


@contextmanager
def timed(seconds):
    began = time.perf_counter()
    yield
    seconds.append(time.perf_counter() - began)


def first_plans(browser, shared):
    """The file is dropped as soon as the app is ready, and the form takes no time to fill in."""
    ready, plans, answers = [], [], []
    for _ in range(TRIES):
        with tempfile.TemporaryDirectory() as folder:
            with timed(ready):
                server = Server(Path(folder))
            with server, User(browser, server) as user:
                user.sees("Drop your map here")
                with timed(plans):
                    user.add(shared / "territories/CT_precincts.zip")
                    user.sees("739 units")
                    user.press("Next")
                    user.page.get_by_role("radio", name="A legislature").check()
                    user.answer("How many districts", "5")
                    user.press("Find plans")
                    user.wait_for_plans()
                for _ in range(20):
                    with timed(answers):
                        server.ask("GET", "project")
                    time.sleep(0.05)
    return [
        ["ready", f"{median(ready):.2f}"],
        ["Connecticut dropped to plans on the map", f"{median(plans):.2f}"],
        ["slowest answer during a search", f"{max(answers):.2f}"],
    ]


def border_units(territory, labels, seed):
    """A zone, and units of one neighbour along their border that hold a tenth of a zone's load."""
    ends = territory.edges[labels[territory.edges[:, 0]] != labels[territory.edges[:, 1]]]
    one, other = np.random.default_rng(seed).choice(ends)
    near = np.flatnonzero(labels == labels[other])
    near = near[np.argsort(np.hypot(*(territory.xy[near] - territory.xy[other]).T))]
    load = territory.table["TOTPOP"].to_numpy(float)
    return labels[one], near[: np.searchsorted(load[near].cumsum(), load[near].sum() / 10) + 1]


def by_command(folder, options, territory, plan):
    zones = np.array(plan["zones"])[plan["labels"]]
    table = pd.DataFrame({options["id"]: territory.ids, "zone": zones})
    table.to_csv(folder / "edited.csv", index=False)
    table.iloc[plan["pinned"]].to_csv(folder / "pins.csv", index=False)
    words = f"--id {options['id']} --balance TOTPOP --tolerance {options['tolerance']}"
    words += " --start edited.csv --pin pins.csv --objectives moved,cut-edges --time-limit 1"
    command = [sys.executable, "-m", "districting", "run", options["units"], *words.split()]
    subprocess.run([*command, "--out", "peer"], cwd=folder, capture_output=True, check=False)


def editing(browser, shared, case):
    file, options = EDITED[case]
    waits, peers, moved = [], [], []
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        [units] = server.drop({Path(file).name: (shared / file).read_bytes()})
        server.only(units=units, time_limit=8, **options)
        result = districting.load(server.folder / f"runs/{server.search()}")
        territory, plan = result.territory, result.plan()
        with User(browser, server) as user:
            user.wait_for_plans()
            user.plans.locator("#edit").click()
            for seed in range(TRIES):
                zone, painted = border_units(territory, plan.labels, seed)
                labels = plan.labels.copy()
                labels[painted] = zone
                edit = {"zones": plan.zone_names, "labels": labels.tolist()}
                edit |= {"pinned": painted.tolist(), "name": f"try {seed}"}
                user.in_plans("(plan) => districting.api.edit(plan)", edit)
                with timed(waits):
                    answer = user.solve()
                moved.append(answer.get("message") or answer["error"])
                with timed(peers):
                    by_command(server.folder, options | {"units": units}, territory, edit)
            user.in_plans(WATCH)
            user.paint(territory, 0, np.linspace(0, len(territory) - 1, 20).astype(int))
            strokes = until(lambda: user.in_plans("strokes.length > 10 && strokes"))
    print(case, *moved, sep="\n  ")
    return [
        [f"{case}: rebalance", f"{median(waits):.2f} (worst {max(waits):.2f})"],
        [f"{case}: rebalance by command", f"{median(peers):.2f}"],
        [f"{case}: stroke", f"{median(strokes):.3f} (worst {max(strokes):.3f})"],
    ]


def main():
    shared, cases = Path(sys.argv[1]).resolve(), sys.argv[2:] or ["start", *EDITED]
    rows = []
    with chromium() as browser:
        for case in cases:
            rows += (
                first_plans(browser, shared) if case == "start" else editing(browser, shared, case)
            )
    print_table(["Wait", "Seconds"], rows)


if __name__ == "__main__":
    main()
