"""The table of algorithms. Each is `solve(problem, budget, **parameters) -> Outcome`."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any, Literal, get_args, get_origin

from districting.errors import InputError, suggestion
from districting.model.problem import Problem
from districting.search.contract import Outcome

DEFAULT = "moea"
# Imported when chosen, since each compiles kernels or needs an optional package.
ALGORITHMS = {
    "moea": "districting.search.moea:solve",
    "nsga2": "districting.baselines.nsga2:solve",
    "kl": "districting.baselines.kernighan_lin:solve_kl",
    "rkl": "districting.baselines.kernighan_lin:solve_rkl",
    "pkl": "districting.baselines.kernighan_lin:solve_pkl",
    "cp": "districting.baselines.cyclic:solve_cp",
    "multistart-cp": "districting.baselines.cyclic:solve_multistart_cp",
    "gcma": "districting.baselines.gcma:solve",
    "genggp3": "districting.baselines.genggp3:solve",
    "conditional-ga": "districting.baselines.chen:solve_conditional",
    "sga": "districting.baselines.chen:solve_simple",
    "metis": "districting.baselines.metis:solve",
    "recom": "districting.baselines.recom:solve",
}

# Keywords of a `solve` that have options of their own.
_NOT_PARAMETERS = ("problem", "budget", "checkpoint", "client")
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def _demands(problem: Problem) -> dict[str, tuple[bool, str]]:
    """The criteria that an algorithm must list in `solve.honours`, with their options."""
    unequal = problem.roster is not None and any(
        (side != side[0]).any() for side in problem.roster.bounds
    )
    return {
        "zone range": (
            len(problem.zone_counts) > 1 and not problem.most_zones,
            "--zones as a range",
        ),
        "max zones": (problem.most_zones, "--zones max"),
        "several loads": (len(problem.loads) > 1, "more than one --balance"),
        "unequal zones": (unequal, "unequal zones (--zone-table, --within)"),
        "locks": (
            problem.locks is not None,
            "locks (--pin, --bar, --freeze, --within, homes, a graph in pieces)",
        ),
        "never split": (problem.never_split, "--never-split"),
        "no enclaves": (problem.no_enclaves, "--no-enclaves"),
        "start": (problem.start is not None, "--start"),
    }


def find(name: str) -> Callable[..., Outcome]:
    if name not in ALGORITHMS:
        raise InputError(f"There is no algorithm {name!r}. {suggestion(str(name), ALGORITHMS)}")
    module, function = ALGORITHMS[name].split(":")
    return getattr(import_module(module), function)


def solver(
    name: str, parameters: Mapping[str, Any] | None = None, problem: Problem | None = None
) -> partial[Outcome]:
    """An algorithm with its parameters checked and set. Values may be text, as they are typed.

    Given the problem, an algorithm that cannot honour its criteria is refused.
    """
    solve = find(name)
    if problem is not None and name != DEFAULT:
        honours = getattr(solve, "honours", ())
        demands = _demands(problem).items()
        if beyond := [text for key, (asked, text) in demands if asked and key not in honours]:
            raise InputError(
                f"{name} cannot honour {' or '.join(beyond)}. Drop that, or use {DEFAULT}."
            )
    known = {
        key: parameter
        for key, parameter in inspect.signature(solve, eval_str=True).parameters.items()
        if key not in _NOT_PARAMETERS and parameter.default is not parameter.empty
    }
    chosen = {}
    for typed, value in (parameters or {}).items():
        if (key := typed.replace("-", "_")) not in known:
            hint = suggestion(key, known) if known else "It has none."
            raise InputError(f"{name} has no parameter {typed!r}. {hint}")
        chosen[key] = _converted(name, known[key], str(value).strip())
    return partial(solve, **chosen)


def _converted(algorithm: str, parameter: inspect.Parameter, text: str) -> Any:
    options = get_args(parameter.annotation) or (parameter.annotation,)
    what = f"The parameter {parameter.name} of {algorithm}"
    if type(None) in options and text.lower() == "none":
        return None
    if get_origin(parameter.annotation) is Literal:
        if text not in options:
            raise InputError(f"{what} cannot be {text!r}. {suggestion(text, options)}")
        return text
    kind = next((kind for kind in _KINDS if kind in options), str)
    try:
        value = _TRUTH[text.lower()] if kind is bool else kind(text)
    except (KeyError, ValueError):
        raise InputError(f"{what} takes {_KINDS[kind]}, not {text!r}.") from None
    if isinstance(value, int | float) and not 0 <= value < float("inf"):
        raise InputError(f"{what} must be a finite number, 0 or more, not {text}.")
    return value
