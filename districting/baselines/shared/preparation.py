"""What comes before a baseline's clock starts: checks, optional imports and compilation."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from types import ModuleType

import numpy as np

from districting.arrays import Ints
from districting.baselines.shared.repair import atom_level
from districting.errors import InputError
from districting.kernels.background import announcing
from districting.kernels.instance import Instance, compile_terms
from districting.model.problem import Load, Objective, Problem
from districting.model.solver import Budget, Progress
from districting.model.terms import CutSum
from districting.model.zones import is_cut

# The published algorithms keep tables of units × zones or units × population.
MOST_CELLS = 100_000_000


def require(name: str, value: float, least: float, most: float = np.inf) -> None:
    if not least <= value <= most:
        allowed = f"{least:,} or more" if most == np.inf else f"from {least:,} to {most:,}"
        raise InputError(f"The parameter {name} must be {allowed}, not {value}.")


def refuse_if_too_large(problem: Problem, cells_per_unit: int) -> None:
    if (cells := len(problem) * cells_per_unit) > MOST_CELLS:
        raise InputError(
            f"This algorithm would keep a table of {cells:,} entries, and the limit is "
            f"{MOST_CELLS:,}. Use moea, fewer zones or a smaller population."
        )


def optional(package: str) -> ModuleType:
    try:
        # Importing GerryChain turns on every warning in the process.
        with warnings.catch_warnings():
            return import_module(package)
    except ImportError:
        raise InputError(
            f"This algorithm needs {package}. In a clone, run: pip install '.[peers]'"
        ) from None


def _cuts(problem: Problem, plan: Ints) -> float:
    return float(is_cut(problem.edges, plan).sum())


def compile_with(trial_run: Callable[[Problem], object], problem: Problem, budget: Budget) -> None:
    """Compile or load an algorithm's kernels, by running it on a ring of units."""
    units = np.arange(12, dtype=np.int32)
    ring = Problem(
        ids=units.astype(str).astype(object),
        edges=np.sort(np.column_stack([units, np.roll(units, 1)])),
        loads=(Load("units", np.ones(len(units)), 0.0),),
        zone_counts=(2,),
        objectives=(Objective("cuts", _cuts, term=lambda problem: CutSum()),),
    )
    with announcing(lambda: budget.on_progress(Progress(0.0, compiling=True))):
        trial_run(ring)
        # Only problems with areas that may not be split need this kernel.
        if problem.never_split:
            atom_level(Instance(replace(ring, groups=units // 2, never_split=True)))
    compile_terms(problem)
    budget.on_progress(Progress(0.0))
