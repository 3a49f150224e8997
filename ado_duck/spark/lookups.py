"""Distances for the rows of a Spark DataFrame."""

import functools
import os
from typing import Any

import pyarrow as pa
from pyspark.sql import Column, DataFrame, SparkSession, types
from pyspark.sql import functions as F
from sqlglot import exp

from ado_duck.checks import byte_count
from ado_duck.core import id_types
from ado_duck.errors import AdoError, damaged, not_one_of
from ado_duck.exports.lookup import check_dialect, lookup_query, tables_read
from ado_duck.inputs.columns.ends import find_endpoints
from ado_duck.oracles.info import Info, loaded_bytes
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.tables import StoredOracle, export_again
from ado_duck.shapes import SHAPES
from ado_duck.shapes.common.reader import Damaged
from ado_duck.spark.budget import python_memory
from ado_duck.spark.folder import Folder

_STRATEGIES = ("auto", "broadcast", "join")
_COLUMNS = "_ado_source", "_ado_target", "_ado_distance"
_last_broadcast: dict[tuple[str, str], Any] = {}  # by application and build


def distances(
    pairs: DataFrame,
    oracle_dir: str | os.PathLike[str],
    *,
    source: str | None = None,
    target: str | None = None,
    column: str | None = None,
    strategy: str = "auto",
    max_memory: str | float | None = None,
) -> DataFrame:
    """`pairs` with one more column: `distance`, or `<name>_distance` if that is taken. Every row stays.

    Strategy 'broadcast' ships the exported oracle to the executors, and 'join' joins its tables. 'auto' ships it if
    a copy for each of an executor's cores fits in `max_memory`, by default what Spark leaves to Python.
    """
    if not isinstance(pairs, DataFrame):
        raise AdoError(f"pairs must be a Spark DataFrame, not a {type(pairs).__name__}.")
    if strategy not in _STRATEGIES:
        raise not_one_of("strategy", strategy, _STRATEGIES)
    spark = pairs.sparkSession
    folder = Folder(spark, oracle_dir)
    info, taken = folder.info(), [name.lower() for name in pairs.columns]
    column = column or ("distance" if "distance" not in taken else f"{info['name']}_distance")
    if column.lower() in taken:
        raise AdoError(f"pairs already has a column {column!r}. Set column to another name.")
    keys = [key_of(pairs, end, info["id_type"]) for end in find_endpoints(pairs.columns, source, target)]
    is_searched = SHAPES[info["shape"]].is_searched
    if strategy == "broadcast" or (strategy == "auto" and (is_searched or _fits(spark, info, max_memory))):
        return pairs.withColumn(column, _compiled_lookup(spark, folder, info)(*keys))

    check_dialect(info, "spark")
    query = lookup_query(info, "spark", lambda table: exp.Table(this=exp.var(f"{{{table}}}")), _COLUMNS)
    keyed = pairs.withColumns(dict(zip(_COLUMNS, keys, strict=False)))
    answered = spark.sql(query, pairs=keyed, **_counted_tables(folder, info))
    return answered.drop(*_COLUMNS[:2]).withColumnRenamed(_COLUMNS[2], column)


def column_of(frame: DataFrame, name: str) -> Column:
    """A frame's column, even if its name has dots in it."""
    return frame["`" + name.replace("`", "``") + "`"]


def key_of(pairs: DataFrame, name: str, id_type: str) -> Column:
    """The key of the id that a value means, or NULL, by the rules of sql/ids.sql."""
    value, kind = column_of(pairs, name), pairs.schema[name].dataType
    if isinstance(kind, types.IntegralType) and id_types.has_integer_keys(id_type):
        return value.cast("bigint")
    text = value.cast("string")
    if isinstance(kind, types.DecimalType):
        text = F.regexp_replace(text, r"\.0+$", "")
    elif isinstance(kind, types.FractionalType):
        whole = value.try_cast("decimal(38, 0)")
        text = F.when(whole.cast("double") == value, whole.cast("string")).otherwise(text)
    if id_type == "UUID":
        digits = F.regexp_replace(F.lower(text), "[-{}]", "")
        return F.regexp_replace(digits, "^(.{8})(.{4})(.{4})(.{4})(.{12})$", "$1-$2-$3-$4-$5")
    if id_type == "VARCHAR":
        return text
    number = F.regexp_replace(text, r"^ *(?:\+|(-)(?=0*[1-9])|-)?0*([0-9]+)(?:\.0*)? *$", "$1$2")
    return number.try_cast("bigint") if id_types.has_integer_keys(id_type) else number


def _fits(spark: SparkSession, info: Info, max_memory: str | float | None) -> bool:
    """Whether an executor can hold a copy of the oracle for each of its cores, each of which has a Python process."""
    conf, context = spark.sparkContext.getConf(), spark.sparkContext
    budget = (
        python_memory(dict(conf.getAll())) if max_memory is None else byte_count("max_memory", max_memory)
    )
    cores = int(conf.get("spark.executor.cores") or min(context.defaultParallelism, os.cpu_count() or 1))
    return cores * loaded_bytes(info) <= budget


def _counted_tables(folder: Folder, info: Info) -> dict[str, DataFrame]:
    """The tables to join. A join reads too little for checksums, but a lost or doubled file shows in the counts."""
    try:
        frames = {table: folder.frame(table) for table in tables_read(info)}
    except Damaged as error:
        raise damaged(info["name"], error, export_again(folder)) from None
    for table, frame in frames.items():
        is_by_vertex = table in ("vertices", "sources")
        if frame.count() != (
            info["vertices"] if is_by_vertex else SHAPES[info["shape"]].exported_row_count(info)
        ):
            raise damaged(info["name"], f"rows of {table} are missing or repeated", export_again(folder))
    return frames


class _Shipped:
    """What an executor needs of an oracle. A Python worker keeps it between tasks."""

    def __init__(self, oracle: Loaded) -> None:
        self._parts = oracle.info, oracle.ids, oracle.shape

    @functools.cached_property
    def _oracle(self) -> Loaded:
        return Loaded(*self._parts)

    def distances(self, sources: pa.Array, targets: pa.Array) -> pa.Array:
        found = self._oracle.shape.distances(self._oracle.numbers(sources), self._oracle.numbers(targets))
        return pa.array(found, mask=found != found)


def _compiled_lookup(spark: SparkSession, folder: Folder, info: Info) -> Any:
    """A Spark function that answers from a broadcast copy of the oracle."""
    key = spark.sparkContext.applicationId, info["build_id"]
    shipped = _last_broadcast.get(key)
    if shipped is None:
        shipped = spark.sparkContext.broadcast(
            _Shipped(StoredOracle(folder.fetch, info, folder=folder).oracle())
        )
        _last_broadcast.clear()
        _last_broadcast[key] = shipped

    def ado_distance(sources: pa.Array, targets: pa.Array) -> pa.Array:
        return shipped.value.distances(sources, targets)

    return F.arrow_udf(ado_distance, "double")
