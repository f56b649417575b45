"""Fewest cut edges, `moea` beside its peers: python -m benchmarks.records SHARED_DIR"""

import numpy as np

from benchmarks import peers
from benchmarks.instances import (
    command_line,
    first_time,
    graph_problem,
    moea_cuts,
    records,
    shown,
)
from benchmarks.papers.common import print_header, print_row

SECONDS = {"optimal": 10, "open": 10, "large": 30, "many-zones": 30}
PEERS = {"METIS": peers.metis, "KaHIP": peers.kahip, "GerryChain": peers.gerrychain}


def median_cut(histories, seconds):
    found = ([cut for at, cut in history if at <= seconds] for history in histories)
    return np.median([min(cuts, default=np.inf) for cuts in found])


def median_time(histories, cut):
    return np.median([first_time(history, lambda found: found <= cut) for history in histories])


def race(options, row):
    """Each contestant's histories. All stop at a proven optimum, since none can do better."""
    problem = graph_problem(options.shared, row["graph"], row["zones"], row["tolerance"])
    stop_at = int(row["target_cut"]) if row["status"] == "optimal" else None
    histories = {}
    for name, run in {"moea": moea_cuts, **{name: PEERS[name] for name in options.peers}}.items():
        seconds = options.seconds or SECONDS[row["status"]]
        seeds = range(options.seeds if name == "moea" else options.peer_seeds)
        histories[name] = [run(problem, seconds, seed, options.workers, stop_at) for seed in seeds]
    return histories


def table(options, status):
    seconds, cuts, targets = options.seconds or SECONDS[status], [], []
    more = ["First valid plan, s"] * (status == "many-zones")
    columns = ["Graph", "Zones", "Target", "moea", "Worst seed", "At target after, s"]
    columns += options.peers
    print_header(f"{status}, {seconds} s", *columns, *more)
    for row in records(options.shared):
        if row["status"] != status:
            continue
        histories, target = race(options, row), int(row["target_cut"])
        ours, medians = histories["moea"], [median_cut(h, seconds) for h in histories.values()]
        worst = max(median_cut([history], seconds) for history in ours)
        cells = [shown(target), shown(medians[0]), shown(worst)]
        cells += [shown(median_time(ours, target), ".2f"), *map(shown, medians[1:])]
        if status == "many-zones":
            cells.append(shown(median_time(ours, np.inf), ".2f"))
        print_row(row["graph"], row["zones"], *cells)
        cuts.append(medians)
        targets.append([target])
    reached = (np.array(cuts) <= targets).sum(axis=0)
    print("\nAt the target:", dict(zip(["moea", *options.peers], reached.tolist(), strict=True)))
    if status == "large" and "METIS" in options.peers:
        place = 1 + options.peers.index("METIS")
        ratios = [found[0] / found[place] for found in cuts if np.isfinite(found[place])]
        print(f"Share of METIS's cut, over {len(ratios)}: {np.exp(np.log(ratios).mean()):.3f}")


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--seconds", type=float, help="in place of each table's own")
    parser.add_argument("--peer-seeds", type=int, default=3)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--status", nargs="+", choices=SECONDS, default=list(SECONDS))
    arguments = parser.parse_args()
    for chosen in arguments.status:
        table(arguments, chosen)
