"""A form or a project may come from anyone. It may name no code, no address and no outside file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from districting.errors import InputError
from districting.naming import as_word
from districting.spec import OPTIONS, Spec
from districting.spec.declaration import Names
from districting.spec.paths import is_address, is_code

# Drivers whose files only point to other files or to servers.
_POINTING = (
    "OGR_VRT VRT GDALG GTI WFS OAPIF OGCAPI CSW HTTP WMS WMTS WCS STACIT STACTA NGW Carto "
    "AmigoCloud Elasticsearch PLSCENES EEDA ODBC ADBC PostgreSQL MySQL MSSQLSpatial GPSBabel"
)
# No library knows this scheme, so whatever else tries to fetch fails before it connects.
_NO_PROXY = "refused://refused"


def as_label(field: str, value: object = None) -> str:
    """An option as the form shows it."""
    if field == "resume":
        return "the button that goes on longer"
    label = f"“{OPTIONS[field].label}”" if field in OPTIONS else field.replace("_", " ")
    if value is None or value is True or value == (True,):
        return label
    return f"{label} {', '.join(map(as_word, value if isinstance(value, tuple) else [value]))}"


def check_path(text: str, folder: Path, field: str | None = None) -> str:
    """`text` may be a column, or a file with a member, layer or column after it."""
    leads_out = (
        is_address(text)
        or re.match(r"[/\\~]|[A-Za-z]:[/\\]", text.strip())
        or ".." in re.split(r"[/\\!:]", text)
        or "\0" in text
        or not all(
            Path(os.path.realpath(folder / text[: end.start()])).is_relative_to(folder)
            for end in re.finditer("[!:]|$", text)
        )
    )
    if leads_out:
        raise InputError(
            f"{text!r} is not in the project, and the app reads nothing else. Drop the file on the "
            "app, and choose it from the list.",
            field=field,
        )
    return text


def confined(spec: Spec, folder: Path) -> Spec:
    """`spec` counts its paths from `folder`."""
    for option, item in spec.items():
        if is_code(option.names, item):
            raise InputError(
                f"{as_label(option.name)} names Python code, which the app never runs. Use the "
                "command line for that.",
                field=option.name,
            )
        if isinstance(item, str) and Names.FILE in option.names:
            check_path(item, folder, option.name)
    # PROJ reads the grids and definitions that a string names.
    for path in re.findall(r"\+\w+=@?(\S*[/\\]\S*)", spec.crs or ""):
        check_path(path, folder, "crs")
    return spec


def spec_of(options: Mapping[str, Any], folder: Path) -> Spec:
    """From JSON, which could also hold the tables and lists that only Python may give."""
    for name, value in options.items():
        many = name in OPTIONS and OPTIONS[name].repeatable and isinstance(value, list)
        if not all(isinstance(i, str | int | float | None) for i in (value if many else [value])):
            raise InputError(f"{as_label(name)} takes text or a number.", field=name)
    return confined(Spec.of(options), folder)


def offline(environment: Mapping[str, str]) -> dict[str, str]:
    """An environment in which GDAL and PROJ follow no pointer that a file holds."""
    kept = {name: value for name, value in environment.items() if name.lower() != "no_proxy"}
    return kept | {
        # Or else GDAL complains of each driver to skip that it was built without.
        "CPL_LOG": os.devnull,
        "GDAL_SKIP": _POINTING,
        "GDAL_HTTP_PROXY": _NO_PROXY,
        "GDAL_HTTPS_PROXY": _NO_PROXY,
        "GML_DOWNLOAD_SCHEMA": "NO",
        "OGR_SQLITE_LIST_VIRTUAL_OGR": "NO",
        "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
        "PROJ_NETWORK": "OFF",
    }
