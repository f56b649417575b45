"""Which zone of one plan is which of another."""

from itertools import permutations

import numpy as np
import pytest

from districting.model.pairing import Zoning, name_keys, pair_zones

ROW = np.arange(60) // 10
LOAD = np.ones(60)


def zoning(labels, names, binding=False):
    return Zoning(np.asarray(labels), name_keys([str(name) for name in names]), binding)


def test_a_number_stands_for_its_name_unless_two_names_have_it():
    names = ["Ward 22", "007", "3.0", "North 1", "South 1", " HARBOUR", "0", "1st of 9"]
    assert name_keys(names) == ("22", "7", "3", "north 1", "south 1", "harbour", "0", "1st of 9")


@pytest.mark.parametrize(
    ("names", "by_name"),
    [
        ([f"Ward {n}" for n in range(1, 7)], True),
        ([2, 1, 3, 4, 5, "Harbour"], True),
        ([2, 3, 4, 5, 6, 7], False),
        ("abcdef", False),
    ],
)
def test_other_names_for_the_same_zones_move_nothing(names, by_name):
    pairing = pair_zones(zoning(ROW, range(1, 7)), zoning(ROW, names), LOAD)
    assert (pairing.successors.tolist(), pairing.by_name) == ([0, 1, 2, 3, 4, 5], by_name)


def test_numbers_are_followed_though_overlap_keeps_a_little_more():
    # Zone 6 closes, and zone 5 is left with more of it than of its own.
    new = np.minimum(ROW, 4)
    new[40:43] = 3
    pairing = pair_zones(zoning(ROW, range(1, 7)), zoning(new, range(1, 6)), LOAD)
    assert pairing.successors.tolist() == [0, 1, 2, 3, 4, -1]


def test_identities_are_followed_wherever_the_zones_lie():
    old, new = zoning(ROW, "abcdef", True), zoning(5 - ROW, "abcdef", True)
    assert pair_zones(old, new, LOAD).successors.tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("seed", range(10))
def test_without_namesakes_no_pairing_keeps_more(seed):
    rng = np.random.default_rng(seed)
    old, new, load = rng.integers(-1, 4, 25), rng.integers(0, 5, 25), rng.integers(0, 9, 25) * 1.0

    def kept(successors):
        after = np.array(successors)[old]
        return load[(old >= 0) & (after == new)].sum()

    found = pair_zones(zoning(old, "abcd"), zoning(new, "vwxyz"), load).successors
    assert kept(found) == max(map(kept, permutations(range(5), 4)))
