"""The parts of a shapefile, and what is wrong with a broken one."""

import struct

from districting.errors import InputError
from districting.files import limits
from districting.files.encodings import codec
from districting.files.layers.staging import plain_path, staged
from districting.files.sources.archives import Found
from districting.files.sources.file import File
from districting.files.sources.formats import SHAPEFILE_PARTS
from districting.naming import option

_ROLES = {".shp": "the shapes", ".shx": "the index of the shapes", ".dbf": "the attributes"}

Parts = dict[str, File]


def parts_of(found: Found) -> Parts:
    """By suffix. Windows ignores letter case, so the parts may differ in it."""
    stem, files = found.file.stem, found.beside()
    # Elsewhere, Roads.shp and ROADS.shp are two shapefiles.
    several = sum(file.suffix == ".shp" for file in files) > 1
    files = sorted(files, key=lambda file: (file.stem == stem, file.name == found.file.name))
    return {
        file.suffix: file
        for file in files
        if file.suffix in SHAPEFILE_PARTS and (file.stem == stem or not several)
    }


def shapefile_address(found: Found, parts: Parts) -> str:
    main = ".shp" if ".shp" in parts else ".dbf"
    regular = all(file.title == found.file.stem + suffix for suffix, file in parts.items())
    if regular and len(parts) > 1 and (path := plain_path(parts[main])):
        return str(path)
    folder = staged({f"layer{suffix}": file for suffix, file in parts.items()}, found.scratch)
    return str(folder / f"layer{main}")


def check_shapefile(parts: Parts, name: str, *, shapes: bool) -> None:
    """GDAL reads a shapefile with missing or short parts as one with missing rows."""
    stem, counts = name[: -len(".shp")], {}
    for suffix in _ROLES if shapes else [".dbf"]:
        if (part := parts.get(suffix)) is None:
            raise InputError(
                f"{stem}{suffix} is missing, and it holds {_ROLES[suffix]}. A shapefile needs its "
                ".shp, .shx and .dbf side by side: copy them all."
            )
        head, size = part.head.ljust(100, b"\0"), part.size
        if suffix == ".dbf":
            counts[suffix], header, record = struct.unpack_from("<IHH", head, 4)
            promised = max(header + counts[suffix] * record, 32)
        else:
            if size >= 4 and struct.unpack_from(">i", head)[0] != 9994:
                raise InputError(f"{part.name} is not part of a shapefile. Get the file again.")
            promised = max(2 * struct.unpack_from(">I", head, 24)[0], 100)
            counts[suffix] = (promised - 100) // 8
        if suffix != ".shp":
            limits.check_units(counts[suffix], name)
        if size < promised:
            raise InputError(
                f"{part.name} is truncated: it has {size:,} of {promised:,} bytes. "
                "Copy or download it again."
            )
    if shapes and counts[".shx"] != counts[".dbf"]:
        raise InputError(
            f"{name} has {counts['.shx']:,} shapes but its .dbf has {counts['.dbf']:,} rows. "
            f"Restore the original .dbf, and bring new columns with {option('join')}."
        )


def stated_encoding(parts: Parts) -> str | None:
    return codec(parts[".cpg"].head.decode("utf-8-sig", "ignore")) if ".cpg" in parts else None
