"""Read a text file as a stream, compressed or not."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any, TextIO

from ado_duck.errors import AdoError

_DAMAGE = (OSError, EOFError, UnicodeError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@contextlib.contextmanager
def open_text(path: str) -> Iterator[TextIO]:
    """Bytes that cannot be decoded come as U+FFFD."""
    try:
        with open(path, "rb") as file, _decompressed(path, file) as data:
            is_wide = data.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            with io.TextIOWrapper(data, "utf-16" if is_wide else "utf-8-sig", "replace") as text:
                yield text
    except _DAMAGE as error:
        raise AdoError(f"{path}: Cannot read it ({error}). Download or copy it again.") from None


def _decompressed(path: str, file: io.BufferedReader) -> Any:
    opening = file.peek(10)
    if opening.startswith(b"\x1f\x8b"):
        return gzip.open(file)
    if opening.startswith(b"\xfd7zXZ"):
        return lzma.open(file)
    if re.match(rb"BZh\d1AY&SY", opening):
        return bz2.open(file)
    if opening.startswith(b"\x28\xb5\x2f\xfd"):
        import pyarrow as pa

        return io.BufferedReader(pa.input_stream(file, compression="zstd"))
    if path.lower().endswith(".zip"):
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not re.search(r"^__MACOSX/|/$", name)]
        if len(names) != 1:
            raise AdoError(f"{path}: The archive holds {len(names)} files. Unpack it, and name one of them.")
        return archive.open(names[0])
    return file


def is_float(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)", cell, re.I | re.ASCII))
