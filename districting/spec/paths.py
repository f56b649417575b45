"""The words of a spec that name files, and their paths from another folder."""

import os
import re
from collections.abc import Container
from pathlib import Path
from typing import Any

from districting.spec.declaration import Names
from districting.spec.values import is_placeholder


def on_disk(word: str | Path) -> bool:
    """A file may be followed by a member, a layer or columns, and a run folder by a plan."""
    text = os.path.expanduser(word)
    marks = (mark for mark in re.finditer(r"[/\\!:]", text) if mark.start() > 1)
    return os.path.exists(text) or any(
        (os.path.exists if mark[0] == ":" else os.path.isfile)(text[: mark.start()])
        for mark in marks
    )


def is_address(word: str) -> bool:
    return "://" in word or word.startswith("/vsi")


def is_code(names: Names, item: Any) -> bool:
    """Whether an item would run Python that is not ours."""
    if Names.CODE not in names:
        return False
    return (
        not isinstance(item, str)
        or is_placeholder(item)
        or bool(re.search(r"\.py\s*(:|$)", item, re.IGNORECASE))
    )


def is_file(names: Names, item: Any) -> bool:
    """Where a word could be a column too, `marked` has made a file begin as a path does."""
    if not isinstance(item, str) or is_placeholder(item):
        return False
    if names.value == Names.FILE.value or is_code(names, item):
        return True
    return Names.FILE in names and (
        bool(re.match(r"(\.\.?|~)([/\\:]|$)", item)) or os.path.isabs(item)
    )


def is_lost(names: Names, item: Any) -> bool:
    """Whether an item is a file that is gone, or data of which only the type was kept."""
    return is_placeholder(item) or (
        is_file(names, item) and not is_address(item) and not on_disk(item)
    )


def marked(names: Names, item: Any, folder: Path, columns: Container[str]) -> Any:
    """A column comes before a file of its name."""
    if Names.FILE not in names or not isinstance(item, str) or is_file(names, item):
        return item
    column = Names.COLUMN in names and item in columns
    column |= Names.WORD in names and not Path(item).suffix
    return f"./{item}" if not column and item and on_disk(folder / item) else item


def rebased(names: Names, item: Any, old: Path, new: Path) -> Any:
    """An item that counts from the folder `old`, as it is written in `new`."""
    if not is_file(names, item) or os.path.isabs(os.path.expanduser(item)) or is_address(item):
        return item
    whole = os.path.join(os.path.realpath(old), item)
    try:
        path = os.path.relpath(whole, os.path.realpath(new)).replace(os.sep, "/")
    except ValueError:
        # On another drive.
        return os.path.normpath(whole)
    return path if is_file(names, path) and path[0] not in "-~" else f"./{path}"
