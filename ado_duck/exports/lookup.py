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
from ado_duck.shapes.matrix import BLOCK

# By shape: the tables with a vertex's entries, and with those that are looked for among the other end's.
_ENTRIES = {"pivot_labels": ("bunches", "pivots"), "forest": ("paths", "padded_paths")}
# The collation of `pairs` must not merge ids. In Spark the cast drops it.
_BINARY = {"duckdb": "binary", "postgres": "C"}


def lookup_query(
    info: Info,
    dialect: str,
    locate: Callable[[str], exp.Expr],
    columns: tuple[str, str, str] = ("source", "target", "distance"),
) -> str:
    """The rows of the table `pairs`, with a distance. `locate` gives what to read for each table's name."""

    def translate(node: exp.Expr) -> exp.Expr:
        if isinstance(node, exp.Table):
            return exp.alias_(locate(node.name), node.name, table=True)
        if isinstance(node, exp.TryCast):  # sqlglot takes Spark's CAST for one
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
    """Only DuckDB's recursive queries can keep the best way to each vertex, and drop the others."""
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
    query = _by_search(info, sql_values, locate) if is_searched else lookup_query(info, dialect, locate)
    return f"{credit_comment(info)}{query};\n"


def credit_comment(info: Info) -> str:
    r"""A script's first line, if the data has a credit. No engine gives the characters that stay a meaning there.

    >>> credit_comment({"credit": "© Us\nDROP ${x};\\"})
    '-- (c) Us DROP x\n'
    """
    words = re.findall(r"[A-Za-z0-9.,:/()-]+", (info["credit"] or "").replace("©", "(c)"))
    return f"-- {' '.join(words)}\n" if words else ""


def tables_read(info: Info) -> list[str]:
    tree = sqlglot.parse_one(_in_spark(info, "source", "target", "distance"), "spark")
    return sorted({table.name for table in tree.find_all(exp.Table)} - {"pairs"})


def for_hadoop(path: str) -> str:
    """Spark reads a path as a pattern."""
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", path)


def _by_search(info: Info, sql_values: Mapping[str, object], locate: Callable[[str], exp.Expr]) -> str:
    """The stored macro's query, over the files."""
    is_number = id_types.has_integer_keys(info["id_type"])
    values = {
        end: f"pairs.{end}" if is_number else f"CAST(pairs.{end} AS VARCHAR)" for end in ("source", "target")
    }
    blanks = {
        **sql_values,
        **values,
        "schema": "_ado_folder",
        "binary": "" if is_number else ' COLLATE "binary"',
    }
    blanks["pair"] = sql.render(f"shapes/{info['shape']}:exported_pair")
    for part in *SHAPES[info["shape"]].sql_parts, "distance", "exported":
        blanks[part] = query = sql.render(f"shapes/{info['shape']}:{part}", **blanks)
    return re.sub(r"_ado_folder\.(\w+)", lambda found: locate(found[1]).sql("duckdb"), query)


def _in_spark(info: Info, source: str, target: str, distance: str) -> str:
    def key(column: str) -> str:
        is_number = id_types.has_integer_keys(info["id_type"])
        return f"pairs.{column}" if is_number else f"CAST(pairs.{column} AS STRING)"

    def labelled(ends: str, side: str, table: str) -> str:
        return _render("labelled", ends=ends, side=side, table=table)

    def through_hubs(near: str, far: str) -> str:
        a, b = _render("entry", entries=f"u.{near}"), _render("entry", entries=f"v.{far}")
        length = f"greatest({a}, {b})" if info["shape"] == "forest" else f"{a} + {b}"
        return _render("shared_hubs", near=near, far=far, length=length)

    sources = targets = _render(
        "everyone" if info["sources"] is None else "restricted", build_id=info["build_id"]
    )
    cell = ""
    if info["shape"] == "matrix":
        blanks = {"place": _render("place"), "block": BLOCK, "block_bits": BLOCK.bit_length() - 1}
        between, cell = _render("in_cell", **blanks), _render("cell", **blanks)
    elif info["shape"] not in _ENTRIES:
        sources = labelled(sources, "all", "bunches")
        targets = labelled(targets, "all", "in_bunches" if info["directed"] else "bunches")
        between = _render("shared_ancestors") if info["shape"] == "cut_labels" else through_hubs("all", "all")
    else:
        whole, chosen = _ENTRIES[info["shape"]]
        sources = targets = labelled(labelled(sources, "all", whole), "chosen", chosen)
        between = f"least({through_hubs('chosen', 'all')}, {through_hubs('all', 'chosen')})"
    ends = {"source": key(source), "target": key(target), "sources": sources, "targets": targets}
    return _render("lookup", between=between, cell=cell, distance=distance, **ends)


def _render(template: str, /, **values: object) -> str:
    return sql.render(f"exported:{template}", **values)


def _without_lambdas(node: exp.Expr) -> exp.Expr:
    """PostgreSQL has subqueries in place of the functions on arrays."""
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
