"""The lookup query of an export, from sql/exported.sql, for each engine."""

import glob
import re
from collections.abc import Callable, Mapping
from pathlib import Path

import sqlglot
from sqlglot import exp

from ado_duck.core import id_types, sql
from ado_duck.errors import AdoError
from ado_duck.oracles.info import Info, schema_of
from ado_duck.shapes import SHAPES
from ado_duck.shapes.layout import Blanks

# The collation of `pairs` must not merge ids. In Spark the cast drops it.
_BINARY = {"duckdb": "binary", "postgres": "C"}


def lookup_query(
    info: Info,
    dialect: str,
    locate: Callable[[str], exp.Expr],
    columns: tuple[str, str, str] = ("source", "target", "distance"),
) -> str:
    """The query for the rows of the table `pairs`, each with a distance. `locate` gives what to read for a table."""

    def translate(node: exp.Expr) -> exp.Expr:
        if isinstance(node, exp.Table):
            return exp.alias_(locate(node.name), node.name, table=True)
        if isinstance(node, exp.TryCast):  # sqlglot takes Spark's CAST for one.
            node = exp.Cast(**node.args)
        if isinstance(node, exp.ArrayIntersect) and not isinstance(node.expressions, list):
            # sqlglot 30.0 takes the second array for a flag.
            node = exp.ArrayIntersect(expressions=[node.expressions, *node.args["is_multiset"]])
        if isinstance(node, exp.Cast) and node.is_type("text") and dialect in _BINARY:
            return exp.Collate(this=node, expression=exp.to_identifier(_BINARY[dialect], quoted=True))
        return _without_lambdas(node) if dialect == "postgres" else node

    tree = sqlglot.parse_one(_in_spark(info, *columns), "spark")
    for node in reversed(list(tree.walk())):  # from the leaves up
        node.replace(translate(node))
    return tree.sql(dialect, pretty=True, unsupported_level=sqlglot.ErrorLevel.RAISE)


def check_dialect(info: Info, dialect: str) -> None:
    """Refuse an engine that cannot answer. Only DuckDB's recursive queries can keep the best way to each vertex."""
    if SHAPES[info["shape"]].is_searched and dialect != "duckdb":
        raise AdoError(
            f"Method {info['method']} has no lookup in the SQL of {dialect}, which cannot search a graph. Build with "
            "a method that has labels, or ask in DuckDB, or by ado_duck.spark.distances with strategy 'broadcast'."
        )


def script(info: Info, dialect: str, folder: Path, sql_values: Mapping[str, object]) -> str:
    """The lookup as a file. Spark and DuckDB read the folder, and PostgreSQL the tables that were loaded from it."""

    def locate(table: str) -> exp.Expr:
        if table == "pairs":
            return exp.table_(table)
        if dialect == "postgres":
            return exp.table_(table, schema_of(info["name"]))
        if dialect == "spark":
            return exp.table_(for_hadoop(f"file:{folder / table}"), "parquet", quoted=True)
        files = exp.Literal.string(f"{glob.escape(str(folder / table))}/*.parquet")
        return exp.Table(this=exp.func("read_parquet", files, exp.var("hive_partitioning = false")))

    is_searched = SHAPES[info["shape"]].is_searched
    query = _searching_query(info, sql_values, locate) if is_searched else lookup_query(info, dialect, locate)
    return f"{credit_comment(info)}{query};\n"


def credit_comment(info: Info) -> str:
    r"""A script's first line, if the data has a credit. No engine gives the characters that stay a meaning there.

    >>> credit_comment({"credit": "© Us\nDROP ${x};\\"})
    '-- (c) Us DROP x\n'
    """
    words = re.findall(r"[A-Za-z0-9.,:/()-]+", (info["credit"] or "").replace("©", "(c)"))
    return f"-- {' '.join(words)}\n" if words else ""


def tables_read(info: Info) -> list[str]:
    """The names of the exported tables that the lookup by joins reads."""
    tree = sqlglot.parse_one(_in_spark(info, "source", "target", "distance"), "spark")
    return sorted({table.name for table in tree.find_all(exp.Table)} - {"pairs"})


def for_hadoop(path: str) -> str:
    """A path with its special characters escaped, since Spark reads it as a pattern."""
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", path)


def _searching_query(info: Info, sql_values: Mapping[str, object], locate: Callable[[str], exp.Expr]) -> str:
    """The stored macro's query, over the files."""
    layout, is_number = SHAPES[info["shape"]], id_types.has_integer_keys(info["id_type"])
    values = {
        end: f"pairs.{end}" if is_number else f"CAST(pairs.{end} AS VARCHAR)" for end in ("source", "target")
    }
    values |= {"schema": "_ado_folder", "binary": "" if is_number else ' COLLATE "binary"'}
    blanks = Blanks(info, {**sql_values, **values})
    blanks.add(*map(layout.section, layout.shared_sections))
    query = layout.exported_search(blanks)
    return re.sub(r"_ado_folder\.(\w+)", lambda found: locate(found[1]).sql("duckdb"), query)


def _in_spark(info: Info, source: str, target: str, distance: str) -> str:
    """The lookup by joins, in Spark's dialect, for these names of the pairs' columns."""

    def key(column: str) -> str:
        is_number = id_types.has_integer_keys(info["id_type"])
        return f"pairs.{column}" if is_number else f"CAST(pairs.{column} AS STRING)"

    section = "exported:everyone" if info["sources"] is None else "exported:restricted"
    vertices, keys = (
        sql.render(section, build_id=info["build_id"]),
        {"source": key(source), "target": key(target)},
    )
    join = SHAPES[info["shape"]].exported_join(info, vertices, keys)
    return sql.render("exported:lookup", column=distance, **keys, **join._asdict())


def _without_lambdas(node: exp.Expr) -> exp.Expr:
    """A function on arrays as PostgreSQL writes it, which is as a subquery."""
    if isinstance(node, exp.ArrayIntersect):
        return exp.Array(
            expressions=[exp.intersect(*(exp.select(exp.Explode(this=a)) for a in node.expressions))]
        )
    if isinstance(node, exp.ArrayMin):
        array, function = node.this.this, node.this.expression
        if isinstance(array, exp.GenerateSeries):
            series = exp.func("generate_series", array.args["start"], array.args["end"], dialect="postgres")
            array = exp.Array(expressions=[exp.select(series)])
        rows = exp.Unnest(
            expressions=[array], alias=exp.TableAlias(this="shared", columns=function.expressions)
        )
        return exp.select(exp.Min(this=function.this)).from_(rows).subquery()
    return node
