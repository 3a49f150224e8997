"""Recognise an OpenStreetMap file. It holds no table of edges: maps/ makes one of it."""

import os
import re

from ado_duck.inputs.formats.detection import XML_ROOT
from ado_duck.inputs.formats.source import suffix_of
from ado_duck.inputs.formats.unsupported import OSM_PBF, OSM_SUFFIXES, TOP_BYTES

_ENCODINGS = {"pbf": OSM_PBF, "xml": XML_ROOT % b"osm", "o5m": rb"\xff\xe0\x04o5m2"}


def is_map(path: str) -> bool:
    """Whether the file is OpenStreetMap data, by its name or else by its first bytes."""
    return suffix_of(path) in OSM_SUFFIXES.split() or (os.path.isfile(path) and encoding_of(path) is not None)


def encoding_of(path: str) -> str | None:
    """libosmium's name for the file's encoding, or None if its first bytes show none."""
    try:
        with open(path, "rb") as file:
            top = file.read(TOP_BYTES)
    except OSError:  # Whoever reads the file will report this.
        return None
    return next((name for name, magic in _ENCODINGS.items() if re.match(magic, top, re.DOTALL)), None)
