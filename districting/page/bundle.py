"""The scripts and styles of `assets/`, inlined for a page that is one file."""

import json
import posixpath
import re
from functools import cache
from importlib.resources import files
from urllib.parse import quote

ASSETS = files(__package__) / "assets"

# The formatter keeps every import to these forms.
_SCRIPT_IMPORT = re.compile(r'^(import [^;"]*)"(\.[^"]+)";', re.MULTILINE)
_STYLE_IMPORT = re.compile(r'^@import "(\.[^"]+)";', re.MULTILINE)
# Neither an address nor JSON nor HTML gives these a meaning, and they keep the page small.
_UNESCAPED = " !$&'()*+,/:;=>@[]^`{|}"


def specifier(path: str) -> str:
    """The name by which a page imports the module `assets/path`."""
    return f"districting/{path}"


@cache
def import_map(*entries: str) -> str:
    """JSON for an import map that holds these modules and all that they import."""
    sources: dict[str, str] = {}

    def add(path: str) -> str:
        if (name := specifier(path)) not in sources:
            sources[name] = ""
            # A relative import cannot be resolved from a `data:` address.
            code = _SCRIPT_IMPORT.sub(
                lambda found: f'{found[1]}"{add(_beside(path, found[2]))}";', _read(path)
            )
            named = f"{code}//# sourceURL={name}"
            sources[name] = f"data:text/javascript;charset=utf-8,{quote(named, _UNESCAPED)}"
        return name

    for entry in entries:
        add(entry)
    return json.dumps({"imports": sources}, indent=0)


def stylesheet(path: str = "styles/index.css") -> str:
    return _STYLE_IMPORT.sub(lambda found: stylesheet(_beside(path, found[1])), _read(path))


def _beside(path: str, relative: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), relative))


def _read(path: str) -> str:
    return (ASSETS / path).read_text(encoding="utf-8")
