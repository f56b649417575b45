"""The harness that the benchmarks race outside libraries in."""

import multiprocessing
import time

import numpy as np
import pytest

from benchmarks import peers
from tests.problems import grid_problem


def _invalid_then_valid_then_hanging(problem, zones, random):
    yield np.array([0, 0, 0, 0, 0, 0, 0, 1])
    yield np.array([0, 0, 0, 0, 1, 1, 1, 1])
    time.sleep(3600)


def test_only_valid_plans_count_and_a_hanging_peer_is_ended():
    problem = grid_problem(2, 4, 2, tolerance=0.0)
    history = peers.race(_invalid_then_valid_then_hanging, problem, 1.5, 0, 2)
    assert [cut for _, cut in history] == [4]
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("peer", [peers.metis, peers.gerrychain])
def test_a_peer_stops_at_the_cut_asked_for(peer):
    history = peer(grid_problem(4, 8, 2, tolerance=0.1), 600, 0, 1, stop_at=4)
    assert history[-1][1] == 4
