"""The folder of an export: a subfolder of Parquet files for each table, and some SQL scripts."""

import contextlib
import functools
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ado_duck.errors import AdoError
from ado_duck.exports import DIALECTS
from ado_duck.oracles.info import Info, checked_info
from ado_duck.oracles.tables import Fetch
from ado_duck.shapes.common.reader import Damaged

_SCRIPTS = {"load.postgres.sql", *(f"lookup.{dialect}.sql" for dialect in DIALECTS)}
_PART = re.compile(r"\.?(part-.*\.parquet|_SUCCESS)(\.crc)?")  # as we and Spark name them
_ROW_GROUP_BYTES = 32 << 20  # Engines divide their work by row groups.


def write_table(folder: Path, table: str, rows: pa.Table) -> None:
    """Write a table as a subfolder with one Parquet file."""
    (folder / table).mkdir()
    # A new name each time, so that an engine that has listed an earlier export fails rather than mix the two.
    with open(folder / table / f"part-{uuid.uuid4().hex}.parquet", "wb") as file:
        size = max(1, len(rows) * _ROW_GROUP_BYTES // max(rows.nbytes, _ROW_GROUP_BYTES))
        pq.write_table(rows, file, size, compression="zstd", use_dictionary=False, store_schema=False)
        file.flush()
        os.fsync(file.fileno())


def parts_of(folder: Path, table: str) -> list[Path]:
    """The Parquet files of a table, less the hidden ones that Spark leaves."""
    return sorted(path for path in (folder / table).glob("*.parquet") if path.name[0] not in "._")


def read_table(folder: Path, table: str, columns: Sequence[str] | None = None) -> pa.Table:
    """Some columns of a table, or all. It raises Damaged if they cannot be read."""
    parts = parts_of(folder, table)
    if not parts:
        raise Damaged(f"{folder / table} has no Parquet file")
    try:
        rows = pa.concat_tables(pq.ParquetFile(part).read(columns) for part in parts)
        return rows if columns is None else rows.select(columns)
    except (OSError, KeyError, pa.ArrowException) as error:
        raise Damaged(f"{folder / table} cannot be read ({error})") from error


def open_export(folder: Path) -> tuple[Fetch, Info]:
    """A way to read an export's tables, and its checked info."""
    return functools.partial(read_table, folder), exported_info(folder, lambda: read_table(folder, "info"))


def exported_info(place: object, read: Callable[[], pa.Table]) -> Info:
    """The checked info of an export, whose table `read` gives."""
    try:
        rows = read().to_pylist()
    except Damaged as error:
        raise AdoError(
            f"{place} is not a whole export: {error}. Name a folder that export or spark.build has written."
        ) from None
    return checked_info(str(rows[0].get("name") if rows else place), rows)


@contextlib.contextmanager
def staged(folder: Path, overwrite: bool) -> Iterator[Path]:
    """An empty place to write to, whose contents replace the folder's export once they are complete."""
    staging, is_new = folder / f"_ado_staging_{uuid.uuid4().hex[:8]}", not os.path.exists(folder)
    try:
        _to_replace(folder, ["info", "vertices", "edges"], overwrite)  # to fail before the work
        (staging / "new").mkdir(parents=True)
        try:
            yield staging / "new"
            names = os.listdir(staging / "new")
            earlier = _to_replace(folder, names, overwrite)
        except BaseException:
            shutil.rmtree(staging, ignore_errors=True)
            if is_new and not os.listdir(folder):
                folder.rmdir()
            raise
        # Without info the folder is no export, so nobody reads a mix of the two.
        for name in sorted(earlier, key=lambda name: name != "info"):
            (folder / name).rename(staging / name)
        for name in sorted(names, key=lambda name: name == "info"):
            (staging / "new" / name).rename(folder / name)
        shutil.rmtree(staging)
    except OSError as error:
        raise AdoError(f"Cannot write the export to {folder}: {error}.") from error


def _to_replace(folder: Path, names: list[str], overwrite: bool) -> set[str]:
    """The entries of an earlier export. Nothing else may have one of the new names, or lie inside those."""
    present = set(os.listdir(folder)) if folder.exists() else set()
    try:
        read_table(folder, "info", ["build_id", "format_version"])
        tables = present & {
            "checksums",
            *read_table(folder, "checksums", ["table_name"]).column(0).to_pylist(),
        }
    except Damaged:
        tables = set()
    if tables and not overwrite:
        raise AdoError(
            f"{folder} already holds an export. Set overwrite to replace it, or choose another folder."
        )
    earlier = tables | present & _SCRIPTS if tables else set()
    foreign = sorted(present & set(names) - earlier)
    foreign += [
        f"{table}/{file}"
        for table in tables
        for file in os.listdir(folder / table)
        if not _PART.fullmatch(file)
    ]
    if foreign:
        raise AdoError(
            f"{folder} holds {foreign[0]!r}, which is not part of a whole export. Move it, or choose another folder."
        )
    return earlier
