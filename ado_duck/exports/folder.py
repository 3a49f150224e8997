"""The folder of an export: a subfolder of Parquet files for each table, and some SQL scripts."""

import contextlib
import functools
import os
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ado_duck.db.catalog import Info, checked_info
from ado_duck.errors import AdoError
from ado_duck.oracles.shape import Damaged
from ado_duck.oracles.tables import Fetch

_STAGING = "_ado_staging"
_OURS = re.compile(
    r"info|checksums|vertices|edges|shortcuts|sources|(in_)?bunches|pivots|nodes|leaves|(padded_)?paths|matrix"
    r"|(lookup|load)\.\w+\.sql"
)
_ROW_GROUP_BYTES = 32 << 20  # engines divide their work by row groups


def write_table(folder: Path, table: str, rows: pa.Table) -> None:
    (folder / table).mkdir()
    with open(folder / table / "part-00000.parquet", "wb") as file:
        size = max(1, len(rows) * _ROW_GROUP_BYTES // max(rows.nbytes, _ROW_GROUP_BYTES))
        pq.write_table(rows, file, size, compression="zstd", use_dictionary=False, store_schema=False)
        file.flush()
        os.fsync(file.fileno())


def read_table(folder: Path, table: str, columns: Sequence[str] | None = None) -> pa.Table:
    parts = sorted(path for path in (folder / table).glob("*.parquet") if path.name[0] not in "._")
    if not parts:
        raise Damaged(f"{folder / table} has no Parquet file")
    try:
        rows = pa.concat_tables(pq.ParquetFile(part).read(columns) for part in parts)
        return rows if columns is None else rows.select(columns)
    except (OSError, KeyError, pa.ArrowException) as error:
        raise Damaged(f"{folder / table} cannot be read ({error})") from error


def open_export(folder: Path) -> tuple[Fetch, Info]:
    return functools.partial(read_table, folder), exported_info(folder, lambda: read_table(folder, "info"))


def exported_info(place: object, read: Callable[[], pa.Table]) -> Info:
    try:
        rows = read().to_pylist()
    except Damaged as error:
        raise AdoError(
            f"{place} is not a whole export: {error}. Name a folder that export or spark.build has written."
        ) from None
    return checked_info(str(rows[0].get("name") if rows else place), rows)


@contextlib.contextmanager
def staged(folder: Path, overwrite: bool) -> Iterator[Path]:
    """An empty place to write to, whose contents replace the folder's once they are complete."""
    staging = folder / _STAGING
    try:
        is_new, earlier = not folder.exists(), _earlier_export(folder, overwrite)
        shutil.rmtree(staging, ignore_errors=True)
        (staging / "new").mkdir(parents=True)
        try:
            yield staging / "new"
        except BaseException:
            shutil.rmtree(folder if is_new else staging, ignore_errors=True)
            raise
        # Without info the folder is no export, so nobody reads a mix of the two.
        (staging / "old").mkdir()
        for entry in sorted(earlier, key=lambda entry: entry.name != "info"):
            entry.rename(staging / "old" / entry.name)
        for entry in sorted((staging / "new").iterdir(), key=lambda entry: entry.name == "info"):
            entry.rename(folder / entry.name)
        shutil.rmtree(staging)
    except OSError as error:
        raise AdoError(f"Cannot write the export to {folder}: {error}.") from error


def _earlier_export(folder: Path, overwrite: bool) -> list[Path]:
    """The entries to replace. Other files stay."""
    found = [entry for entry in folder.iterdir() if _OURS.fullmatch(entry.name)] if folder.exists() else []
    if found and not (folder / _STAGING / "old").exists():  # that is left by a swap that was cut short
        try:
            read_table(folder, "info", ["build_id", "format_version"])
        except Damaged:
            raise AdoError(
                f"{folder} holds {found[0].name!r}, which is not part of an export. Choose another folder."
            ) from None
    if found and not overwrite:
        raise AdoError(
            f"{folder} already holds an export. Set overwrite to replace it, or choose another folder."
        )
    return found
