"""Read through a file's compression. The first bytes decide, because browsers unpack downloads and keep their names."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from typing import Any

from ado_duck.errors import AdoError

# What reading a damaged file may raise.
DAMAGE = (OSError, EOFError, UnicodeError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def decompressed(path: str, file: io.BufferedReader) -> Any:
    """A binary stream of the contents."""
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
