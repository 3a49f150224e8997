"""An OpenStreetMap file, which libosmium reads piece by piece.

The objects go to libosmium's own filters and writers, so Python handles no node and no way.
"""

import contextlib
import ctypes
import itertools
import os
from collections.abc import Iterator
from typing import Any, TypeAlias

from ado_duck.core import sql
from ado_duck.errors import AdoError, needing_extra
from ado_duck.inputs.formats.compression import DAMAGE, decompressed
from ado_duck.inputs.formats.osm import encoding_of
from ado_duck.maps.osm.pbf import split_pbf
from ado_duck.maps.osm.workspace import Workspace, is_disk_full

with needing_extra("osm", "osmium"):
    import osmium

Piece: TypeAlias = osmium.io.File | osmium.io.FileBuffer

ONE_VERSION = "Give a plain extract, as `osmium time-filter` makes."

_OPL_FORMAT = "opl,add_metadata=false"
_READING_ERRORS = (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError)


class MapFile:
    """An OpenStreetMap file that can be read in several passes."""

    def __init__(self, path: str, work: Workspace) -> None:
        self.path, self._work = path, work
        self._pool = osmium.io.ThreadPool(min(work.job.threads, 32))
        self._plain = self._unpacked()
        encoding = encoding_of(self._plain)
        if encoding is None:
            raise AdoError(
                f"{path}: It is named like OpenStreetMap data, but is not: it may be empty, a web page or a map "
                "tile. Download an .osm.pbf or .osm extract."
            )
        self._encoding = encoding

    def pieces(self, stage: str) -> Iterator[Piece]:
        """Yield the file in at least one piece, and report them as a stage. Only PBF can be split."""
        size = os.path.getsize(self._plain)
        self._work.job.report(stage, 0, size)
        if self._encoding != "pbf":
            yield osmium.io.File(self._plain, self._encoding)
            return
        with open(self._plain, "rb") as file, self._blaming_the_file(ValueError):
            for contents in split_pbf(file):
                yield osmium.io.FileBuffer(contents, "pbf")
                self._work.job.report(stage, file.tell(), size)

    def apply(self, piece: Piece, kinds: Any, *handlers: Any) -> None:
        """Pass a piece's objects of some kinds through libosmium's handlers."""
        # libosmium keeps the interpreter's lock until an object comes out, so this filter lets a few out, at which
        # the job can be cancelled. It needs a name, because libosmium keeps no handler alive.
        heartbeat = osmium.filter.KeyFilter("barrier", "bridge")
        with self._blaming_the_file(*_READING_ERRORS), osmium.io.Reader(piece, kinds, self._pool) as reader:
            if reader.header().has_multiple_object_versions:
                raise AdoError(f"{self.path}: It holds the map's history. {ONE_VERSION}")
            for _ in itertools.islice(osmium.OsmFileIterator(reader, *handlers, heartbeat), 0, None, 1000):
                self._work.job.check()

    def write_lines(self, piece: Piece, kinds: Any, *filters: Any) -> str:
        """Write the objects that pass the filters as lines of text (OPL), and return the file's path as SQL.

        The next call overwrites that file.
        """
        path = str(self._work.scratch / "piece.opl")
        with self._blaming_the_file(*_READING_ERRORS), _opl_writer(path, self._pool) as writer:
            self.apply(piece, kinds, *filters, writer)
        return sql.literal(path)

    def damaged(self, reason: object) -> AdoError:
        """Return the error for contents that make no sense."""
        return AdoError(
            f"{self.path}: Cannot read this OpenStreetMap file ({reason}). "
            "It is cut off or damaged: download or copy it again."
        )

    def _unpacked(self) -> str:
        """Return the path of the file, or of a decompressed copy in the scratch folder."""
        with contextlib.ExitStack() as files:
            try:
                file = files.enter_context(open(self.path, "rb"))
            except OSError as error:
                raise AdoError(
                    f"{self.path}: {error.strerror}. Give the path of a readable, local file."
                ) from None
            with self._blaming_the_file(*DAMAGE), decompressed(self.path, file) as contents:
                if contents is file:
                    return self.path
                size = os.path.getsize(self.path)
                with open(self._work.scratch / "unpacked", "wb") as copy:
                    while some := contents.read(2**22):
                        copy.write(some)
                        self._work.job.report("unpacking the map", file.tell(), size)
                return copy.name

    @contextlib.contextmanager
    def _blaming_the_file(self, *kinds: type[Exception]) -> Iterator[None]:
        """Turn errors of some kinds into that of a damaged file, unless they have another cause."""
        try:
            yield
        except kinds as error:
            if isinstance(error, AdoError) or is_disk_full(error):
                raise
            raise self.damaged(error) from None


@contextlib.contextmanager
def _opl_writer(path: str, pool: osmium.io.ThreadPool) -> Iterator[osmium.SimpleWriter]:
    """Yield a handler that writes objects to a file as OPL. If it fails, its first error is the one raised."""
    writer = osmium.SimpleWriter(osmium.io.File(path, _OPL_FORMAT), overwrite=True, thread_pool=pool)
    try:
        yield writer
        writer.close()
    except BaseException:
        try:
            writer.close()
        except RuntimeError:
            # Its destructor would try once more, and abort the process. So it must never be freed.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
        raise
