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
# A file may unpack to the larger of these two. Real edge lists shrink to a tenth or so.
_FREE_BYTES = 64 << 20
_MAX_RATIO = 500


class _LimitedStream(io.RawIOBase):
    """A decompressed stream that raises once it has expanded too far."""

    def __init__(self, path: str, stream: Any, packed_size: int) -> None:
        self.name = stream.name if isinstance(stream, zipfile.ZipExtFile) else path
        self._path, self._stream, self._packed_size = path, stream, packed_size
        self._count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        self._count += count
        check_expansion(self._path, self._packed_size, self._count)
        return count


def check_expansion(
    path: str, packed_size: int, size: int, advice: str = "unpack it, and name that file"
) -> None:
    """Raise if `packed_size` bytes expand to so large a `size` that the file could exhaust the memory."""
    if size > max(_FREE_BYTES, _MAX_RATIO * packed_size):
        raise AdoError(
            f"{path}: Its {packed_size:,} bytes expand to more than {_MAX_RATIO} times as much, which is the limit. "
            f"If the file is sound, {advice}."
        )


def decompressed(path: str, file: io.BufferedReader, is_limited: bool = True) -> Any:
    """A binary stream of the file's contents. The stream of a zip has the name of the file inside."""
    packed_size = file.seek(0, io.SEEK_END)
    file.seek(0)
    stream = _unpacked(path, file)
    if stream is file or not is_limited:
        return stream
    return io.BufferedReader(_LimitedStream(path, stream, packed_size), 1 << 16)


def _unpacked(path: str, file: io.BufferedReader) -> Any:
    """The decompressing stream that the file's first bytes call for, or the file itself."""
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
