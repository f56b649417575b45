"""An objective named as `FILE.py:NAME`."""

import runpy
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from districting.errors import InputError, suggestion


def is_in_file(text: str) -> bool:
    return text.rpartition(":")[0].endswith(".py") or text.endswith(".py")


def from_file(text: str) -> tuple[Callable[..., float], str]:
    """The function, and the text of its file and of the modules beside it that this imports."""
    path, _, name = text.rpartition(":")
    if text.endswith(".py"):
        raise InputError(f"Name the objective's function too, as in {text}:my_function.")
    if not Path(path).is_file():
        raise InputError(f"There is no file {path} for the objective {name}.")
    files = [Path(path).resolve()]
    try:
        with _importing_from(files[0].parent, files):
            defined = runpy.run_path(path)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path} failed to load: {type(error).__name__}: {error}") from error
    functions = {key: value for key, value in defined.items() if callable(value)}
    if name not in functions:
        raise InputError(f"{path} has no function {name!r}. {suggestion(name, functions)}")
    return functions[name], "".join(file.read_text("latin-1") for file in files)


@contextmanager
def _importing_from(folder: Path, files: list[Path]) -> Iterator[None]:
    """Find modules as `python FILE.py` would, and add those of the folder to `files`."""
    known = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        # Last, it serves imports inside the function and shadows none of ours.
        sys.path[:] = [*(entry for entry in sys.path if entry != str(folder)), str(folder)]
        for name in sorted(set(sys.modules) - known):
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            if file.is_relative_to(folder):
                top = file.relative_to(folder).parts[0]
                if top.removesuffix(".py") == name.partition(".")[0]:
                    files.append(file)
                    # Forgotten, it is read anew next time, and is sent to Dask workers whole.
                    del sys.modules[name]
