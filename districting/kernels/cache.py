"""Compiled kernels on disk, each under a digest of everything that is compiled into it.

numba's own cache notices neither an edit to a callee or a constant in another file, nor a change of
bounds checking, and two processes that write to it at once can mix up its index.
"""

import hashlib
import inspect
import os
import pickle
import sys
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import platformdirs

_PACKAGE = Path(__file__).parent.parent
# What decides how code is generated, and cannot be seen in a kernel's own bytecode.
_COMPILER_SOURCES = ("jit.py", "calls.py")
_config: Any = numba.config


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield platformdirs.user_cache_path("districting")


@cache
def folder() -> Path | None:
    """A writable folder for this compiler's work, or None."""
    sources = [Path(__file__).with_name(name).read_bytes() for name in _COMPILER_SOURCES]
    name = _digest(sys.version, numba.__version__, _config.BOUNDSCHECK, _config.OPT, sources)
    for root in _roots():
        with suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            # On Windows, tempfile tries for ever in a folder that it may not write to.
            (probe := root / name / uuid.uuid4().hex).touch()
            probe.unlink()
            return root / name
    return None


def _is_own(name: str) -> bool:
    return name.partition(".")[0] == _PACKAGE.name


def _code_parts(code: CodeType, scope: dict[str, Any]) -> list[object]:
    used = [scope[name] for name in code.co_names if name in scope]
    for module in [each for each in used if isinstance(each, ModuleType)]:
        if _is_own(module.__name__):
            used += [vars(module)[name] for name in code.co_names if name in vars(module)]
    constants = [_code_parts(c, scope) if isinstance(c, CodeType) else c for c in code.co_consts]
    return [code.co_code, code.co_names, constants, [_described(each) for each in used]]


def _described(value: Any) -> object:
    """What numba takes from a global. Nothing in it differs from one process to the next."""
    if inspect.isfunction(function := getattr(value, "py_func", value)):
        options = sorted(getattr(value, "targetoptions", {}).items())
        return fingerprint(function), options
    if hasattr(value, "tolist") and not isinstance(value, type):
        return value.tolist()
    if isinstance(value, int | float | str | tuple):
        return value
    return getattr(value, "__name__", None), getattr(value, "_fields", None)


@cache
def fingerprint(function: Callable[..., Any]) -> str:
    """Of a function, the constants and named tuples that it names, and so on for all it calls."""
    return _digest(_code_parts(function.__code__, function.__globals__), function.__defaults__)


def _with_fields(kind: Any) -> object:
    """A numba type's name does not say which field of a named tuple is which."""
    inner = [_with_fields(each) for each in getattr(kind, "types", ())]
    return str(kind), getattr(kind, "fields", None) and list(kind.fields), inner


class _Files:
    """Stands in for numba's index and data files. Damage or a full disk only costs a compile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, key: Any) -> Path:
        signature, machine, *_ = key
        kinds = [_with_fields(kind) for kind in getattr(signature, "args", signature)]
        return Path(str(folder()), f"{_stem(self._function)}{_digest(kinds, machine)}.kernel")

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            # zlib's checksum finds damage inside machine code, which pickle would pass on.
            return pickle.loads(zlib.decompress(self._path(key).read_bytes()))
        return None

    def save(self, key: Any, data: Any) -> None:
        temporary = Path(str(folder()), uuid.uuid4().hex)
        with suppress(Exception):
            from numba.core.serialize import dumps

            temporary.write_bytes(zlib.compress(dumps(data), 1))
            temporary.replace(self._path(key))
        with suppress(OSError):
            temporary.unlink()

    def flush(self) -> None:
        """There is no index to empty."""


def _stem(function: Callable[..., Any]) -> str:
    return f"{function.__name__}-{_digest(function.__module__, fingerprint(function))}-"


def is_cached(function: Callable[..., Any]) -> bool:
    stem, place = _stem(getattr(function, "py_func", function)), folder()
    return place is not None and any(place.glob(f"{stem}*"))


def _enable_in(compiled: Any, place: Path) -> None:
    """numba reads this setting when caching is enabled; other libraries keep their own."""
    theirs, _config.CACHE_DIR = _config.CACHE_DIR, str(place)
    try:
        compiled.enable_caching()
    finally:
        _config.CACHE_DIR = theirs


@cache
def _whole_source() -> str:
    return _digest([source.read_bytes() for source in sorted(_PACKAGE.rglob("*.py"))])


def _has_files(store: Any) -> bool:
    """Whether numba still keeps its files behind the private attribute that `_Files` replaces."""
    files = getattr(store, "_cache_file", None)
    wanted = {"load": ["key"], "save": ["key", "data"], "flush": []}
    return all(
        hasattr(files, name) and list(inspect.signature(getattr(files, name)).parameters) == names
        for name, names in wanted.items()
    )


def enable_caching(compiled: Any, function: Callable[..., Any]) -> None:
    """Only the package's own functions are cached: a closure may hold a user's."""
    if not _is_own(function.__module__) or function.__closure__ or not (place := folder()):
        return
    with suppress(AttributeError, RuntimeError):
        _enable_in(compiled, place)
        if _has_files(store := getattr(compiled, "_cache", None)):
            store._cache_file = _Files(function)  # type: ignore[union-attr]
        else:
            # Then numba's own cache will do, in a folder that any edit to the package leaves.
            _enable_in(compiled, place / _whole_source())
