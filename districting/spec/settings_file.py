"""Settings files: TOML whose keys are the flags, and whose paths count from the file."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from districting.errors import InputError, concerning
from districting.spec import paths
from districting.spec.core import OPTIONS, Spec
from districting.spec.declaration import Names, Option
from districting.spec.values import is_placeholder, normalised, several

_BACKSLASHES = (
    "In double quotes a backslash starts an escape. Write a path in single quotes, as in "
    r"'C:\data\units.shp', or with /."
)


def as_toml(spec: Spec, comments: Sequence[str] = ()) -> str:
    """The text of a settings file that lies in `spec.folder`."""
    import tomli_w

    options = spec.as_json()
    keys = sorted(options, key=lambda name: name != "units")
    head = "".join(f"# {comment}\n" for comment in comments)
    return head + tomli_w.dumps({name.replace("_", "-"): options[name] for name in keys})


def read_settings(path: Path, others: Mapping[str, Option] = {}) -> dict[str, Any]:
    """The file's options by their keywords, with paths that count from the working folder.

    `others` declares keys that are no part of a spec. Unknown ones are left as they are.
    """
    found: dict[str, Any] = {}
    spelt: dict[str, str] = {}
    for key, value in _parsed(path).items():
        name = key.replace("-", "_")
        if spelt.setdefault(name, key) != key:
            raise InputError(f"{path}: {spelt[name]} and {key} are the same option. Keep one.")
        option = others.get(name) or OPTIONS.get(name)
        with concerning(name):
            found[name] = value if option is None else _value(path, key, option, value)
    return found


def _parsed(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode("utf-16" if wide else "utf-8-sig")
        return tomllib.loads(text)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_remedy(text, error)}") from error


def _remedy(text: str, error: tomllib.TOMLDecodeError) -> str:
    at = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
    if "overwrite" in str(error):
        return "Give each option once; one that is repeatable takes a list, as in ['a', 'b']."
    if re.search(r'"[^"]*\\', line):
        return _BACKSLASHES
    return "Text needs quotes, as in tolerance = '1%'."


def _value(path: Path, key: str, option: Option, value: Any) -> Any:
    if (option.kind is bool) != isinstance(value, bool):
        wanted = "a value, not true or false" if isinstance(value, bool) else "true or false"
        raise InputError(f"{path}: {key} takes {wanted}.")
    if isinstance(value, dict) and Names.PAIRS in option.names:
        value = [f"{unit}={zone}" for unit, zones in value.items() for zone in several(zones)]
    if isinstance(value, dict) and option.joint is None:
        raise InputError(f"{path}: {key} takes a value or a list, not a table.")
    if isinstance(value, list) and not option.repeatable and not option.convert:
        value = ",".join(map(str, value))
    items = option.items(normalised(option, None if value == [] else value))
    for item in items:
        # "data\new.csv" is valid TOML, with a line break in it.
        may_be_path = Names.FILE in option.names or paths.is_code(option.names, item)
        if may_be_path and re.search("[\b\t\n\f\r]", str(item)):
            raise InputError(f"{path}: {key} = {item!r} has a control character. {_BACKSLASHES}")
        if option.names and is_placeholder(item):
            form = "FILE.py:NAME" if Names.CODE in option.names else "a file"
            raise InputError(
                f"{path}: {key} has {item}, which was given in Python. Put {form} in its place."
            )
    marked = (paths.marked(option.names, item, path.parent, ()) for item in items)
    here = [paths.rebased(option.names, item, path.parent, Path()) for item in marked]
    return here if option.repeatable else option.value(here)
