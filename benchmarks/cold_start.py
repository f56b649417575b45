"""A first run, with an empty kernel cache: python -m benchmarks.cold_start SHARED_DIR"""

import os
import tempfile
from unittest import mock

from benchmarks.instances import command_line
from benchmarks.papers.common import print_header, print_row
from benchmarks.reading import measure

JOBS = {
    "cut-edges": ["CT_precincts.zip", "--zones", 5, "--objectives", "cut-edges"],
    "precincts": ["CT_precincts.zip", "--zones", 5],
    "counties": ["IA_counties.zip", "--zones", 4, "--tolerance", "0.5%"],
}


def seconds(options, file, *words):
    """To the end of a run of one generation, first cold and then warm."""
    layer = options.shared / "territories" / file
    words += ("--balance", "TOTPOP", "--generations", 1, "--workers", options.workers)
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        return [measure("-m", "districting", "run", layer, *words)[0] for _ in range(2)]


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    arguments = parser.parse_args()
    print_header("Seconds to the first plans", "Job", "Empty cache", "Full cache")
    for name in arguments.jobs:
        print_row(name, *(f"{each:.1f}" for each in seconds(arguments, *JOBS[name])))
