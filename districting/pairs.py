"""Unordered pairs of row numbers, as sorted (m, 2) arrays with the smaller number first."""

from typing import Any

import numpy as np

from districting.arrays import Floats, Ints


def keys(pairs: Any) -> Ints:
    one, other = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
    return np.minimum(one, other) << 32 | np.maximum(one, other)


def from_keys(packed: Ints) -> Ints:
    return np.column_stack([packed >> 32, packed & 0xFFFFFFFF]).astype(np.int32)


def grouped(pairs: Any) -> tuple[Ints, Ints]:
    """The distinct pairs, and which of them each given pair is."""
    distinct, group = np.unique(keys(pairs), return_inverse=True)
    return from_keys(distinct), group


def distinct(*pairs: Any) -> Ints:
    every = np.sort(np.concatenate([keys(some) for some in pairs]))
    return from_keys(every[np.diff(every, prepend=-1) != 0])


def sums(group: Ints, values: Floats, groups: int = 0) -> Floats:
    return np.bincount(group, values, groups).astype(np.float64)


def values_at(wanted: Ints, pairs: Ints, values: Floats, default: float = 0.0) -> Floats:
    """The value of each wanted pair among the sorted `pairs`."""
    known, sought = np.append(keys(pairs), np.iinfo(np.int64).max), keys(wanted)
    at = np.searchsorted(known, sought)
    return np.where(known[at] == sought, np.append(values, default)[at], default)


def among(pairs: Ints, others: Ints) -> Any:
    known, sought = np.append(np.sort(keys(others)), np.iinfo(np.int64).max), keys(pairs)
    return known[np.searchsorted(known, sought)] == sought


def components(count: int, pairs: Ints) -> Ints:
    """The connected component of each row, numbered from 0 in order of first appearance."""
    # Hooking and pointer jumping, since importing scipy takes longer than this does on France.
    root = np.arange(count)
    one, other = np.reshape(pairs, (-1, 2)).T
    while (apart := root[one] != root[other]).any():
        one, other = root[one[apart]], root[other[apart]]
        np.minimum.at(root, np.maximum(one, other), np.minimum(one, other))
        while ((higher := root[root]) != root).any():
            root = higher
    return (np.cumsum(root == np.arange(count)) - 1)[root]
