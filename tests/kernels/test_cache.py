"""The compile cache, as a new process finds it."""

import os
import subprocess
import sys
from collections import namedtuple
from unittest import mock

import pytest

from districting.kernels import cache, terms
from districting.kernels.rng import _bits, new_rng
from districting.model import problem
from districting.search.annealing import tuning
from districting.search.annealing.improve import improve

SCRIPT = """
from districting.kernels.rng import new_rng, _bits
print(_bits(new_rng(1)), sum(_bits.stats.cache_hits.values()))
"""
# A numba that has renamed what the package reaches into.
ANOTHER_NUMBA = """
import inspect, numba
from numba.core import caching, ccallback, cpu
exec(inspect.getsource(caching.Cache).replace("_cache_file", "_files"), vars(caching))
exec(inspect.getsource(caching.FunctionCache), vars(caching))
numba.core.dispatcher.FunctionCache = caching.FunctionCache
numba.core.registry.cpu_target.options
cpu.CPUTargetOptions = object
del ccallback.CFunc.enable_caching
from districting.kernels.jit import c_function
assert c_function(lambda x: x + 1, numba.int64(numba.int64)).ctypes(1) == 2
"""


def drawn_and_hits(folder, before=""):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return subprocess.check_output([sys.executable, "-c", before + SCRIPT], env=settings).split()


def test_a_damaged_cache_is_compiled_again(tmp_path):
    def damage(harm):
        (file,) = tmp_path.rglob("*.kernel")
        content = file.read_bytes()
        file.write_bytes(harm(content, len(content) // 2))

    first, _ = drawn_and_hits(tmp_path)
    damage(lambda content, half: content[:half])
    assert drawn_and_hits(tmp_path) == [first, b"0"]
    damage(lambda content, half: content[:half] + bytes(8) + content[half + 8 :])
    assert drawn_and_hits(tmp_path) == [first, b"0"]
    assert drawn_and_hits(tmp_path) == [first, b"1"]


def test_kernels_compile_and_are_cached_when_numbas_private_names_change(tmp_path):
    expected = str(_bits(new_rng(1))).encode()
    assert drawn_and_hits(tmp_path, ANOTHER_NUMBA) == [expected, b"0"]
    assert drawn_and_hits(tmp_path, ANOTHER_NUMBA) == [expected, b"1"]
    assert not list(tmp_path.rglob("*.kernel"))


@pytest.mark.parametrize(
    ("module", "name", "value", "compiled_in"),
    [
        (terms, "ROUNDING_SLACK", 1e-8, True),
        (terms, "outside", terms.cut_price, True),
        (tuning, "Schedule", namedtuple("Schedule", tuning.Schedule._fields[::-1]), True),
        (problem, "IF_SET", {}, False),
    ],
)
def test_the_key_covers_just_what_is_compiled_in(module, name, value, compiled_in):
    before = cache.fingerprint(improve.py_func)
    try:
        with mock.patch.object(module, name, value):
            cache.fingerprint.cache_clear()
            assert (cache.fingerprint(improve.py_func) != before) == compiled_in
    finally:
        cache.fingerprint.cache_clear()
