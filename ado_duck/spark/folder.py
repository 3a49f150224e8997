"""An export's folder as Spark reaches it: a path that every machine has, or a URI of one of Hadoop's file systems."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from ado_duck.checks import local_folder
from ado_duck.errors import AdoError
from ado_duck.exports.folder import exported_info, read_table, staged, write_table
from ado_duck.exports.lookup import for_hadoop
from ado_duck.oracles.info import Info
from ado_duck.shapes.common.reader import Damaged

_FILE_BYTES = 128 << 20  # a table from the driver is written in files of about this size


class Folder:
    """A folder of Parquet tables, which the driver and the executors can read and write."""

    def __init__(self, spark: SparkSession, place: str | os.PathLike[str]) -> None:
        self._spark = spark
        is_uri = isinstance(place, str) and re.match(r"\w{2,}:/", place)
        self._path: Path | None = None if is_uri else local_folder(place)
        self._uri = str(place).rstrip("/") if is_uri else f"file:{self._path}"

    def __str__(self) -> str:
        return str(self._path or self._uri)

    def info(self) -> Info:
        """Return the export's row of info."""
        return exported_info(self, lambda: self.fetch("info"))

    def frame(self, table: str) -> DataFrame:
        """Return a table as a DataFrame. Raises Damaged if it cannot be read."""
        try:
            return self._spark.read.parquet(for_hadoop(f"{self._uri}/{table}"))
        except AnalysisException as error:
            raise Damaged(f"{self._uri}/{table} cannot be read ({error.getCondition()})") from error

    def fetch(self, table: str, columns: Sequence[str] | None = None) -> pa.Table:
        """Bring a table, or some of its columns, to the driver."""
        if self._path is not None:
            return read_table(self._path, table, columns)
        return self.frame(table).select(*columns or "*").toArrow()

    def write(self, table: str, rows: DataFrame | pa.Table) -> None:
        """Write a table, in place of any of that name."""
        if isinstance(rows, pa.Table) and self._path is not None:
            write_table(self._path, table, rows)
            return
        if isinstance(rows, pa.Table):
            schema = from_arrow_schema(rows.schema, prefer_timestamp_ntz=True)
            files = 1 + rows.nbytes // _FILE_BYTES
            rows = self._spark.createDataFrame(rows if len(rows) else [], schema).repartition(files)
        rows.write.parquet(f"{self._uri}/{table}", mode="overwrite", compression="zstd")

    def checkpoint(self, table: str, rows: DataFrame) -> DataFrame:
        """Write some rows and return them as read back, which cuts their lineage."""
        self.write(table, rows)
        return self._spark.read.schema(rows.schema).parquet(for_hadoop(f"{self._uri}/{table}"))

    @contextlib.contextmanager
    def scratch(self) -> Iterator["Folder"]:
        """Yield a folder inside this one, and remove it afterwards."""
        uri = f"{self._uri}/scratch"
        try:
            yield Folder(self._spark, uri)
        finally:  # PySpark has no way of its own to delete files
            path = self._spark._jvm.org.apache.hadoop.fs.Path(uri)
            path.getFileSystem(self._spark._jsparkSession.sessionState().newHadoopConf()).delete(path, True)

    @contextlib.contextmanager
    def replaced(self, overwrite: bool) -> Iterator["Folder"]:
        """Yield the folder to write a new export to, which then takes this one's place. Write the table info last."""
        if self._path is not None:
            with staged(self._path, overwrite) as place:
                yield Folder(self._spark, place)
            return
        try:  # object stores cannot rename, so nothing is replaced there
            self._spark.range(0).write.parquet(self._uri, mode="errorifexists")
        except AnalysisException as error:
            if error.getCondition() != "PATH_ALREADY_EXISTS":
                raise
            raise AdoError(
                f"{self._uri} exists, and a URI is never overwritten. Remove it, or choose a new one."
            ) from None
        yield self
