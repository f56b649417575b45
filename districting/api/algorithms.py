"""The table of algorithms. Each is `solve(problem, budget, **parameters) -> Outcome`."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from functools import partial
from importlib import import_module
from typing import Any, Literal, NamedTuple, get_args, get_origin

from districting.errors import InputError, concerning, suggestion
from districting.model.problem import Problem
from districting.model.solver import Outcome
from districting.naming import option
from districting.spec import OPTIONS

DEFAULT = "moea"


class Demand(Enum):
    """What a problem may ask that not every algorithm can give. Options stand in braces."""

    ZONE_RANGE = "{zones} as a range"
    MAX_ZONES = "{zones} as max"
    SEVERAL_LOADS = "more than one {balance}"
    UNEQUAL_ZONES = "unequal zones ({zone_table}, {within})"
    LOCKS = "locks ({pin}, {bar}, {freeze}, {within}, homes, a graph in pieces)"
    NEVER_SPLIT = "{never_split}"
    NO_ENCLAVES = "{no_enclaves}"
    DETACH = "{detach}"
    SITES = "{sites}"
    START = "{start}"
    NAMED_RANGE = "{zones} as a range with a start, locks or {within}"
    REQUIREMENTS = "{require} or {share}"


_ALL_BUT_MOEAS = frozenset(Demand) - {
    Demand.MAX_ZONES,
    Demand.NAMED_RANGE,
    Demand.DETACH,
    Demand.SITES,
}


class Algorithm(NamedTuple):
    # As `module:function`. Imported when chosen, since each compiles or needs an optional package.
    solve: str
    # Unless stated, what the baselines' repair meets on behalf of an algorithm.
    honours: frozenset[Demand] = _ALL_BUT_MOEAS - {Demand.NO_ENCLAVES, Demand.REQUIREMENTS}


ALGORITHMS = {
    "moea": Algorithm("districting.search.moea:solve", frozenset(Demand)),
    "nsga2": Algorithm("districting.baselines.nsga2:solve", _ALL_BUT_MOEAS),
    "kl": Algorithm("districting.baselines.kernighan_lin:solve_kl"),
    "rkl": Algorithm("districting.baselines.kernighan_lin:solve_rkl"),
    "pkl": Algorithm("districting.baselines.kernighan_lin:solve_pkl"),
    "cp": Algorithm("districting.baselines.cyclic:solve_cp"),
    "multistart-cp": Algorithm("districting.baselines.cyclic:solve_multistart_cp"),
    "gcma": Algorithm("districting.baselines.gcma:solve"),
    "genggp3": Algorithm("districting.baselines.genggp3:solve"),
    "conditional-ga": Algorithm("districting.baselines.chen:solve_conditional"),
    "sga": Algorithm("districting.baselines.chen:solve_simple"),
    "metis": Algorithm("districting.baselines.metis:solve"),
    "recom": Algorithm("districting.baselines.recom:solve"),
}

# Keywords of a `solve` that have options of their own.
_NOT_PARAMETERS = ("problem", "budget", "checkpoint", "client")
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def _demands(problem: Problem) -> list[Demand]:
    unequal = problem.zone_specs is not None and any(
        (side != side[0]).any() for side in problem.zone_specs.bounds
    )
    if problem.siting is not None:
        return [Demand.SITES]
    asked = {
        Demand.ZONE_RANGE: len(problem.zone_counts) > 1 and not problem.most_zones,
        Demand.MAX_ZONES: problem.most_zones,
        Demand.SEVERAL_LOADS: len(problem.loads) > 1,
        Demand.UNEQUAL_ZONES: unequal,
        Demand.LOCKS: problem.locks is not None,
        Demand.NEVER_SPLIT: problem.never_split,
        Demand.NO_ENCLAVES: problem.no_enclaves,
        Demand.DETACH: problem.detached is not None,
        Demand.START: problem.start is not None,
        Demand.NAMED_RANGE: bool(problem.by_count),
        Demand.REQUIREMENTS: bool(problem.requirements or problem.shares),
    }
    return [demand for demand in Demand if asked.get(demand)]


def find(name: str) -> Callable[..., Outcome]:
    if name not in ALGORITHMS:
        raise InputError(
            f"There is no algorithm {name!r}. {suggestion(str(name), ALGORITHMS)}",
            field="algorithm",
        )
    module, function = ALGORITHMS[name].solve.split(":")
    return getattr(import_module(module), function)


def solver(
    name: str, parameters: Mapping[str, Any] | None = None, problem: Problem | None = None
) -> partial[Outcome]:
    """An algorithm with its parameters checked and set. Values may be text, as they are typed.

    Given the problem, an algorithm that cannot honour its criteria is refused.
    """
    solve = find(name)
    demands = [] if problem is None else _demands(problem)
    if beyond := [each.value for each in demands if each not in ALGORITHMS[name].honours]:
        asked = " or ".join(beyond).format_map({each: option(each) for each in OPTIONS})
        raise InputError(
            f"{name} cannot honour {asked}. Drop that, or use {DEFAULT}.", field="algorithm"
        )
    if Demand.SITES in demands:
        solve = import_module("districting.search.sites.solver").solve
        name = f"{name} with {option('sites')}"
    known = {
        key: parameter
        for key, parameter in inspect.signature(solve, eval_str=True).parameters.items()
        if key not in _NOT_PARAMETERS and parameter.default is not parameter.empty
    }
    chosen = {}
    for typed, value in (parameters or {}).items():
        if (key := typed.replace("-", "_")) not in known:
            hint = suggestion(key, known) if known else "It has none."
            raise InputError(f"{name} has no parameter {typed!r}. {hint}", field="param")
        with concerning("param"):
            chosen[key] = _converted(name, known[key], str(value).strip())
    return partial(solve, **chosen)


def parameters_of(words: Sequence[str], say: Callable[[str], None]) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, sign, value = (part.strip() for part in word.partition("="))
        if not sign:
            raise InputError(
                f"{option('param')} takes NAME=VALUE, as in population=50; not {word!r}.",
                field="param",
            )
        if found.get(name, value) != value:
            say(f"{option('param')} gives {name} twice. The last, {value}, is used.")
        found[name] = value
    return found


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
