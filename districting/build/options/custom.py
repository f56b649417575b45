"""A user's own objective: a Python function of a plan, or of a zone's sums."""

import inspect
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, overload

import numpy as np

from districting.arrays import Floats, Ints
from districting.errors import InputError
from districting.model.problem import Objective, Problem
from districting.model.terms import ZoneSum
from districting.model.zones import zone_perimeters, zone_sums
from districting.spec.values import several
from districting.territory.columns import numbers
from districting.territory.core import Territory

Function = Callable[..., Any]


@dataclass(frozen=True)
class _Declared:
    function: Function
    name: str
    maximise: bool
    sums: tuple[str, ...] = ()

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @property
    def __name__(self) -> str:
        return self.name


@overload
def objective(
    function: Function, *, name: str | None = ..., maximise: bool = ..., sums: Sequence[str] = ...
) -> Function: ...
@overload
def objective(
    *, name: str | None = ..., maximise: bool = ..., sums: Sequence[str] = ...
) -> Callable[[Function], Function]: ...
def objective(
    function: Function | None = None,
    *,
    name: str | None = None,
    maximise: bool = False,
    sums: Sequence[str] = (),
) -> Any:
    """Declare an objective of your own. Also works as a decorator.

    With `sums`, the function takes one zone's total of each of these columns, and the score is
    the sum of its values over the zones. It is compiled. `units`, `area` and `perimeter` can be
    named like columns.

    Otherwise it takes `plan`, an array with each unit's zone number in input order, and
    optionally `units`, the layer's attribute table. It returns one number.
    """
    if function is None:
        return partial(objective, name=name, maximise=maximise, sums=sums)
    return _Declared(function, name or _name(function), maximise, tuple(several(sums)))


def _name(function: Any) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "custom"


def custom_objective(function: Function, territory: Territory, source: str = "") -> Objective:
    """`source` is the text of the files that it comes from."""
    declared = (
        function if isinstance(function, _Declared) else _Declared(function, _name(function), False)
    )
    term = None
    if declared.sums:
        columns = [_column(territory, declared, name) for name in declared.sums]
        measure, term = partial(_of_sums, declared, columns), _Term(declared, columns)
    else:
        # A copy, so that the function cannot change the territory.
        extra = (territory.table.copy(),) if _wants_table(declared.function) else ()
        measure = partial(_of_plan, declared, extra)
    # A resumed run must notice an edit to the function.
    with suppress(OSError, TypeError):
        vars(measure)["source"] = source or inspect.getsource(declared.function)
    return Objective(declared.name, measure, declared.maximise, term=term, custom=True)


def _column(territory: Territory, declared: _Declared, name: str) -> Floats | None:
    """None stands for the perimeter, which is no sum over units."""
    if name in territory.table or name not in ("units", "area", "perimeter"):
        return numbers(territory, name, negative=True)
    if name != "units" and territory.area is None:
        raise InputError(
            f"The objective {declared.name} takes {name}, and {territory.name} has no polygons."
        )
    return {"units": np.ones(len(territory)), "area": territory.area, "perimeter": None}[name]


class _Term:
    """Wraps the function once, so that it is compiled once."""

    def __init__(self, declared: _Declared, columns: list[Floats | None]) -> None:
        self.declared, self.columns = declared, columns
        self._function: Function | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Term, (self.declared, self.columns)

    def __call__(self, problem: Problem) -> ZoneSum:
        from districting.kernels.calls import taking_a_row

        summed = np.array([column is not None for column in self.columns])
        perimeter = not summed.all()
        order = tuple(((np.cumsum(summed) - 1 + perimeter) * summed).tolist())
        self._function = self._function or taking_a_row(self.declared.function, order)
        values = [np.empty((len(problem), 0)), *(c for c in self.columns if c is not None)]
        scale = -1.0 if self.declared.maximise else 1.0
        return ZoneSum(np.column_stack(values), self._function, perimeter=perimeter, scale=scale)


def compile_all(problem: Problem) -> None:
    """Refuse before the search a function of sums that cannot be compiled."""
    for goal in (*problem.objectives, *(required.goal for required in problem.requirements)):
        if isinstance(goal.term, _Term):
            from districting.kernels.calls import compiled

            declared = goal.term.declared
            try:
                compiled(goal.term(problem).function)
            except Exception as error:
                lines = (line.strip() for line in str(error).splitlines())
                cause = next((line for line in lines if line and "pipeline" not in line), "")
                raise InputError(
                    f"The objective {goal.name} cannot be compiled: {cause.rstrip('.')}. It takes "
                    f"a number for each of {', '.join(declared.sums)}, and may use arithmetic, "
                    "`if`, math, NumPy and functions under @numba.njit. For more than that, "
                    "leave out `sums` and write a function of the plan."
                ) from error


def _wants_table(function: Function) -> bool:
    try:
        inspect.signature(function).bind("plan")
    except TypeError:
        return True
    except ValueError:
        pass
    return False


def _of_sums(
    declared: _Declared, columns: list[Floats | None], problem: Problem, plan: Ints
) -> float:
    sums = [zone_perimeters(problem, plan) if c is None else zone_sums(plan, c) for c in columns]
    # An existing plan may leave one of the zones that the criteria name empty.
    rows = np.column_stack(sums)[np.unique(plan[plan >= 0])]
    called = f"with a zone's {', '.join(declared.sums)}"
    with np.errstate(all="ignore"):
        return _finite(declared, lambda: sum(declared(*row) for row in rows), called)


def _of_plan(declared: _Declared, extra: tuple[Any, ...], problem: Problem, plan: Ints) -> float:
    specs = problem.zone_specs
    zones = plan.astype(np.int64) + 1
    if specs is not None and plan.max() < len(specs.numbers):
        zones = np.array([0, *specs.numbers])[zones]
    return _finite(declared, lambda: declared(zones, *extra), "as f(plan) or f(plan, units)")


def _finite(declared: _Declared, compute: Callable[[], Any], called: str) -> float:
    what = f"The objective {declared.name}"
    try:
        value = float(compute())
    except Exception as error:
        raise InputError(
            f"{what} failed: {type(error).__name__}: {error}. It is called {called}, and returns "
            "one number."
        ) from error
    if not math.isfinite(value):
        raise InputError(f"{what} returned {value}. It must return a finite number for any plan.")
    return value
