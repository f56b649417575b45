"""A user's own objectives: functions of a plan, and compiled functions of a zone's sums."""

import math
import os
import pickle
import signal

import cloudpickle
import numpy as np
import pytest

import districting
from districting import InputError
from districting.kernels.instance import Instance
from districting.model.scorer import costs
from tests.api.layers import problem_of, town
from tests.enumeration import exact_front

THREE = {"zones": 3, "balance": "pop", "tolerance": 0.4}


@districting.objective(sums=["vap", "perimeter", "units", "area"], maximise=True)
def mixed(vap, perimeter, units, area):
    return math.sqrt(vap) * area / perimeter**2 - 0.1 * units**2


def test_a_function_of_sums_reaches_the_front_that_enumeration_finds():
    criteria = THREE | {"objectives": ["cut-edges", mixed]}
    scores = districting.partition(town(), generations=4, **criteria).scores
    found = np.column_stack([scores["cut-edges"], -scores["mixed"]])
    np.testing.assert_allclose(found, exact_front(problem_of(**criteria)), atol=1e-6)


def test_its_arguments_are_the_zones_own_in_the_order_named():
    rows = [1, 1, 1, 2, 2, 2, 3, 3, 3]
    score = districting.score(town(), rows, objectives=[mixed])["mixed"][0]
    assert score == pytest.approx((19**0.5 + 17**0.5 + 18**0.5) * 3 / 64 - 2.7, rel=1e-2)


def test_it_is_compiled_again_after_a_journey_to_a_worker():
    problem = problem_of(objectives=[mixed], **THREE)
    instance = pickle.loads(cloudpickle.dumps(Instance(problem)))
    plan = np.array([0, 0, 1, 0, 1, 1, 2, 2, 2])
    measures = instance.measure(instance.to_nodes(plan)[None], 3)
    assert -measures.values[0, 1] == pytest.approx(costs(problem, plan)[0])


@pytest.mark.parametrize(
    ("function", "sums", "message"),
    [
        (lambda plan: 1 / 0, (), "ZeroDivisionError"),
        (lambda plan: float("nan"), (), "returned nan"),
        (lambda plan: plan, (), "returns one number"),
        (lambda vap: os.getpid(), "vap", "cannot be compiled.*function of the plan"),
        (lambda vap, pop: vap, "vap", "cannot be compiled.*a number for each of vap"),
        (lambda vap: vap / 0, "vap", "returned inf"),
        (lambda vap: vap, "vapp", "Did you mean vap"),
    ],
)
def test_a_faulty_objective_is_named(function, sums, message):
    goal = districting.objective(function, sums=sums)
    with pytest.raises(InputError, match=message):
        districting.partition(town(), zones=3, objectives=[goal], generations=1)


def test_a_name_that_is_taken_is_refused():
    with pytest.raises(InputError, match="name zones is taken"):
        problem_of(zones=3, objectives=[districting.objective(len, name="zones")])


def stopped(tmp_path, goal, **options):
    def interrupt(progress):
        if progress.generations and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    sent = []
    options |= {"objectives": ["cut-edges", goal], "checkpoint": tmp_path / "state.npz"}
    return districting.partition(town(), time_limit=60, progress=interrupt, **THREE, **options)


def test_a_file_imports_from_beside_it_and_an_edit_there_refuses_a_resume(tmp_path):
    (tmp_path / "shared_weights.py").write_text("WEIGHT = 1\n")
    (tmp_path / "goals.py").write_text(
        "import districting\nfrom shared_weights import WEIGHT\n"
        "@districting.objective(sums='vap')\ndef even(vap):\n    return WEIGHT * vap**2\n"
    )
    goal = f"{tmp_path / 'goals.py'}:even"
    assert stopped(tmp_path, goal).scores["even"].min() >= 54**2 / 3
    stopped(tmp_path, goal, resume=True)
    (tmp_path / "shared_weights.py").write_text("WEIGHT = 20\n")
    with pytest.raises(InputError, match="changed"):
        stopped(tmp_path, goal, resume=True)


def test_a_change_in_what_a_function_rests_on_refuses_a_resume(tmp_path):
    weight = [1]

    def corner(plan):
        return weight[0] * (plan == plan[0]).sum()

    stopped(tmp_path, corner)
    stopped(tmp_path, corner, resume=True)
    weight[0] = 2
    with pytest.raises(InputError, match="corner has changed"):
        stopped(tmp_path, corner, resume=True)
