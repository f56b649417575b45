"""GEOS and PROJ release the interpreter lock, so long arrays are shared out among the cores."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

Part = TypeVar("Part")


def by_chunks(function: Callable[[Any], Part], values: Any, size: int = 4096) -> Iterator[Part]:
    """`function` of each slice of `values`, in order. A slice is taken when its turn comes."""
    if len(values) <= size:
        yield function(values[:])
        return
    pool, starts = ThreadPoolExecutor(min(os.cpu_count() or 1, 8)), range(0, len(values), size)
    try:
        yield from pool.map(lambda start: function(values[start : start + size]), starts)
    finally:
        pool.shutdown(cancel_futures=True)


def in_chunks(function: Callable[[Any], Any], values: Any, size: int = 4096) -> Any:
    """`function(values)`, for a function that treats each element on its own."""
    parts = list(by_chunks(function, values, size))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
