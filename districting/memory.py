"""Giving freed memory back to the system, between the stages of a run on a very large map."""

import ctypes
import sys

# With fewer units it is not worth the time.
MANY_UNITS = 100_000


def release_freed(units: int) -> None:
    """glibc keeps what each thread has freed for that thread, so the stages would add up."""
    wanted = units > MANY_UNITS and sys.platform == "linux"
    if wanted and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
