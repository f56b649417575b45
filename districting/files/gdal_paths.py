"""Files by names that pyogrio and GDAL take literally.

They read `!`, `;`, `?`, braces and more as the syntax of archives and addresses, and would open
another file. So they only ever see a plain name in a scratch folder.
"""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import platformdirs

from districting.files.scratch import scratch

_PLAIN = re.compile(r"(?!/vsi|//)([A-Za-z]:)?[\w .,()+@~/\\-]*")
_STEM = "layer"


def _is_plain(path: Path) -> bool:
    return _PLAIN.fullmatch(str(path)) is not None


@contextmanager
def _scratch(near: Path) -> Iterator[Path]:
    """A new folder with a plain path: in `near` if that will do, since a move is then a rename."""
    temporary = [os.environ.get(name) for name in ("TMPDIR", "TEMP", "TMP")]
    usual = [Path(name).absolute() for name in (*temporary, "/tmp") if name]
    places = [near, *usual, platformdirs.user_cache_path(), *near.parents]
    failure = OSError("no writable folder has a name that GDAL can take; set TMPDIR to one")
    for place in filter(_is_plain, places):
        with ExitStack() as held:
            try:
                folder = held.enter_context(scratch(place))
            except (PermissionError, FileNotFoundError, NotADirectoryError):
                continue
            except OSError as error:
                failure = error
                continue
            yield folder
            return
    raise failure


@contextmanager
def gdal_output(path: Path) -> Iterator[Path]:
    """A name to write to. The file, with a shapefile's other parts, then moves to `path`."""
    with _scratch(path.absolute().parent) as folder:
        plain = folder / f"{_STEM}{path.suffix.lower()}"
        yield plain
        for part in folder.iterdir():
            shutil.move(part, path if part == plain else path.with_suffix(part.suffix))


@contextmanager
def gdal_input(path: Path) -> Iterator[Path]:
    """A name to read a single file by: its own, or that of a copy."""
    if _is_plain(path.absolute()):
        yield path.absolute()
        return
    with _scratch(path.absolute().parent) as folder:
        yield shutil.copyfile(path, folder / f"{_STEM}{path.suffix}")
