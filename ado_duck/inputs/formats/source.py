"""A file's contents, decompressed and decoded, and the errors that point into it."""

import contextlib
import io
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from ado_duck.errors import AdoError, AdoWarning
from ado_duck.inputs.formats.compression import DAMAGE, decompressed
from ado_duck.inputs.formats.decoding import UndecodableError, as_text, to_utf8


class Line(NamedTuple):
    """One line of a file, with its number for messages."""

    number: int
    text: str


class Source:
    """A file that is being read.

    `top` looks at its start, and `data` and `text` go on from there without unpacking that again. A file that
    is too large to hold is `streamed`.
    """

    def __init__(self, path: str, holds_edges: bool, is_vertex: Callable[[str], bool] | None = None) -> None:
        self.path = path
        self.full_path = os.path.abspath(os.path.expanduser(path))
        self.holds_edges = holds_edges  # as opposed to pairs or vertices
        self.suffix = suffix_of(path)  # once a zip is open, that of the file inside
        self._is_vertex = is_vertex
        self._handles = contextlib.ExitStack()
        self._file: Any = None
        self._stream: Any = None
        self._seen: list[bytes] = []  # what `top` took from the stream

    def close(self) -> None:
        """Close the file. A later read starts from its beginning."""
        self._handles.close()
        self._file, self._stream, self._seen = None, None, []

    @contextlib.contextmanager
    def top(self) -> Iterator[TextIO]:
        """The text, for a look at its first lines."""
        try:
            with self._reporting_damage():
                yield as_text(io.BufferedReader(_Recorder(self._contents(), self._seen)))
        except AdoError:
            self.close()  # A stream that has failed may seem to end, so `data` must start afresh.
            raise

    @contextlib.contextmanager
    def streamed(self) -> Iterator[TextIO]:
        """The text, for one pass. None of it is kept, so it may expand to any size."""
        with (
            self._reporting_damage(),
            open(self.full_path, "rb") as file,
            as_text(decompressed(self.full_path, file, is_limited=False)) as text,
        ):
            yield text

    @cached_property
    def data(self) -> bytes:
        """The whole contents, decompressed."""
        try:
            self._open()
        except (OSError, ValueError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise self.error(f"{reason}. Give the path of one readable, local file.") from None
        try:
            return b"".join([*self._seen, self._contents().read()])
        except AdoError:
            raise
        except (*DAMAGE, ValueError) as error:
            raise self.error(
                f"Cannot decompress it ({error}). It is cut off or damaged: download or copy it again."
            ) from None
        finally:
            self.close()

    @cached_property
    def text(self) -> bytes:
        """The contents as UTF-8, every line ended by one line feed."""
        try:
            text, caveat = to_utf8(self.data)
        except UndecodableError as error:
            raise self.error(str(error), error.line) from None
        if caveat:
            self.warn(caveat)
        if b"\r" in text:
            text = re.sub(rb"\r\r+\n", b"\n", text) if b"\r\r\n" in text else text
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text = text.removesuffix(b"\x1a")  # the end-of-file mark that `copy a+b` appends on Windows
        return text if text.endswith(b"\n") else text + b"\n"

    def are_vertices(self, ids: Sequence[str]) -> bool:
        """Whether all these ids are known vertices. That is never so while a graph's own edges are read."""
        return self._is_vertex is not None and bool(ids) and all(map(self._is_vertex, ids))

    def error(self, problem: str, line: int | None = None) -> AdoError:
        """The error for a problem with this file, in this line if one is given."""
        where = self.path if line is None else f"{self.path}, line {line}"
        return AdoError(f"{where}: {problem}")

    def warn(self, problem: str) -> None:
        """Warn of a problem with this file."""
        warnings.warn(f"{self.path}: {problem}", AdoWarning, stacklevel=2)

    def _open(self) -> io.BufferedReader:
        if self._file is None:
            file = self._handles.enter_context(Path(self.path).expanduser().open("rb"))
            # A pipe is read into memory, as it cannot seek.
            self._file = file if file.seekable() else io.BufferedReader(io.BytesIO(file.read()))
        return self._file

    def _contents(self) -> Any:
        """The decompressed stream, which is opened on first use."""
        if self._stream is None:
            self._stream = self._handles.enter_context(decompressed(self.path, self._open()))
            self.suffix = suffix_of(getattr(self._stream, "name", self.path))
        return self._stream

    @contextlib.contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        """Turn what a damaged file raises into an AdoError."""
        try:
            yield
        except DAMAGE as error:
            raise AdoError(
                f"{self.full_path}: Cannot read it ({error}). Download or copy it again."
            ) from None


class _Recorder(io.RawIOBase):
    """A stream that gives what is in `seen`, then reads on from another, and adds that to `seen`."""

    def __init__(self, stream: Any, seen: list[bytes]) -> None:
        self._stream, self._seen = stream, seen
        self._earlier = io.BytesIO(b"".join(seen))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self._earlier.readinto(buffer):
            return count
        chunk = self._stream.read1(len(buffer))
        self._seen.append(chunk)
        buffer[: len(chunk)] = chunk
        return len(chunk)


def suffix_of(name: str) -> str:
    """The suffix that names the format: `.csv` for `Edges.CSV.gz`."""
    found = re.search(r"\.\w+\Z", re.sub(r"\.(gz|xz|bz2|zst|zip)\Z", "", name.lower()))
    return found[0] if found else ""


def shown(value: str) -> str:
    """A value or line, quoted and short enough for a message."""
    return repr(value if len(value) <= 60 else value[:57] + "...")
