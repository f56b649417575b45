"""Time `districting graph`, whole process: python -m benchmarks.reading SHARED_DIR

Runs France beside GerryChain, generated layers of growing size, and inputs past the limits under
a cap on memory and time. Needs the `peers` extra, and Linux or macOS.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import NamedTuple

from districting.files import limits

# It writes no file, which `districting graph` does.
_GERRYCHAIN = """
import sys, geopandas, gerrychain
units = geopandas.read_file(sys.argv[1]).to_crs(2154)
invalid = ~units.is_valid
units.loc[invalid, "geometry"] = units[invalid].buffer(0)
graph = gerrychain.Graph.from_geodataframe(units, ignore_errors=True)
print(f"{len(graph.edges):,} adjacencies")
"""
_CAP_BYTES, _CAP_SECONDS = 2 * 2**30, 20


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    status: int
    last_line: str


def _cap():
    resource.setrlimit(resource.RLIMIT_AS, (_CAP_BYTES, _CAP_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (_CAP_SECONDS, _CAP_SECONDS))


def measure(*words, capped=False):
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *map(str, words)],
            stdout=output,
            stderr=output,
            preexec_fn=_cap if capped else None,
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        last = "".join(output.read().splitlines()[-1:])
    if child.returncode and not capped:
        raise SystemExit(last)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(seconds, usage.ru_utime + usage.ru_stime, megabytes, child.returncode, last)


def graph(path, scratch, **options):
    return measure("-m", "districting", "graph", path, "--out", scratch / "graph.json", **options)


def show(title, runs):
    seconds, cpu, megabytes = (statistics.median(run[at] for run in runs) for at in range(3))
    print(f"{title:<24}{seconds:7.1f} s{cpu:7.1f} CPU s{megabytes:7,.0f} MB  {runs[0].last_line}")
    return seconds, cpu, megabytes


def race(france, scratch, repeats):
    runs = [(graph(france, scratch), measure("-c", _GERRYCHAIN, france)) for _ in range(repeats)]
    ours = show("France, districting", [run[0] for run in runs])
    theirs = show("France, GerryChain", [run[1] for run in runs])
    print(f"{theirs[0] / ours[0]:.1f} times faster; {theirs[1] / ours[1]:.1f} by CPU time")


def growth(sizes, scratch):
    figures = []
    for units in sizes:
        path = scratch / f"{units}.gpkg"
        measure("-m", "benchmarks.generated", units, path)
        figures.append(show(f"{units:,} generated", [graph(path, scratch)]))
    if len(sizes) > 1:
        seconds, cpu, memory = (b / a for a, b in zip(figures[0], figures[-1], strict=True))
        print(f"Time grows {seconds:.1f} times, CPU time {cpu:.1f}, memory {memory:.1f}")


def refusals(scratch):
    packed = zipfile.ZipFile(scratch / "large.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with packed, packed.open("large.shp", "w", force_zip64=True) as member:
        for _ in range(limits.MOST_UNPACKED_BYTES // 2**24 + 1):
            member.write(bytes(2**24))
    too_many = limits.MOST_UNITS + 1
    (scratch / "large.graph").write_text(f"{too_many} 0\n" + "\n" * too_many)
    with (scratch / "large.csv").open("w") as table:
        table.write("lon,lat\n")
        table.writelines(f"{row % 90}.5,{row % 70}.5\n" for row in range(2 * too_many))
    for name in ("large.zip", "large.graph", "large.csv"):
        refusal = graph(scratch / name, scratch, capped=True)
        show(f"{name}, exit {refusal.status}", [refusal])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--repeats", type=int, default=3, help="of the race; 0 skips it")
    parser.add_argument("--sizes", type=int, nargs="*", default=[50_000, 500_000])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.repeats:
            communes = arguments.shared / "territories" / "fr_communes_2018.gpkg"
            race(communes, Path(folder), arguments.repeats)
        growth(arguments.sizes, Path(folder))
        refusals(Path(folder))
