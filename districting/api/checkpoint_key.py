"""The key that ties a checkpoint to one input and one set of criteria."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from districting.model.problem import IF_SET, Objective, Problem
from districting.territory.core import Territory


def run_key(territory: Territory, problem: Problem, search: Mapping[str, Any]) -> str:
    """The problem itself is hashed, so an edit to any side file counts, and a move does not."""
    digest = hashlib.sha256()
    _feed(digest, problem)
    if len(problem.areas) > 1:
        _feed(digest, problem.areas)
    key = {"input": territory.fingerprint, "criteria": digest.hexdigest(), **search}
    return json.dumps(key, sort_keys=True)


def _is_set(value: Any) -> bool:
    return isinstance(value, np.ndarray) or bool(value)


def _feed(digest: Any, value: Any) -> None:
    if isinstance(value, Objective):
        _feed(digest, (value.name, value.maximise, getattr(value.measure, "source", "")))
    elif is_dataclass(value):
        held = [(field, getattr(value, field.name)) for field in fields(value) if field.compare]
        _feed(digest, tuple(item for f, item in held if f.metadata != IF_SET or _is_set(item)))
    elif isinstance(value, Mapping):
        # Item by item and None for none, as the keys of saved checkpoints have it.
        for item in value.values() or [None]:
            _feed(digest, item)
        return
    elif isinstance(value, tuple):
        for item in value:
            _feed(digest, item)
    elif isinstance(value, np.ndarray):
        digest.update(repr(value.tolist()).encode() if value.dtype == object else value.tobytes())
    else:
        digest.update(repr(value).encode())
    digest.update(b"|")
