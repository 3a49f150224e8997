"""Read a text file as a stream, compressed or not."""

import codecs
import contextlib
import io
import re
from collections.abc import Iterator
from typing import TextIO

from ado_duck.errors import AdoError
from ado_duck.graph.files.compression import DAMAGE, decompressed


@contextlib.contextmanager
def open_text(path: str) -> Iterator[TextIO]:
    """Bytes that cannot be decoded come as U+FFFD."""
    try:
        with open(path, "rb") as file, decompressed(path, file) as data:
            is_wide = data.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            with io.TextIOWrapper(data, "utf-16" if is_wide else "utf-8-sig", "replace") as text:
                yield text
    except DAMAGE as error:
        raise AdoError(f"{path}: Cannot read it ({error}). Download or copy it again.") from None


def is_float(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)", cell, re.I | re.ASCII))
