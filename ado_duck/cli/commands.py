"""The commands and their options."""

import contextlib
import functools
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import click
import duckdb

import ado_duck
from ado_duck.cli import output, parameters, questions
from ado_duck.cli.csv_output import print_csv
from ado_duck.core.execution.interrupts import on_ctrl_c
from ado_duck.db.runtime.database import open_database
from ado_duck.db.storage import catalog
from ado_duck.errors import AdoError
from ado_duck.methods import METHODS, choices_of, takers_of
from ado_duck.options import DIALECTS, oracle_name

_threads = click.option(
    "--threads", type=click.IntRange(min=1), help="Threads to build on.  [default: all cores]"
)


def _of_some_methods(option: str, text: str, **settings: Any) -> Any:
    """An option whose values, and the methods that take it, come from the methods' declarations."""
    if choices_of(option):
        settings["type"] = click.Choice(choices_of(option))
    return click.option(f"--{option}", help=f"For {', '.join(takers_of(option))}: {text}", **settings)


def _name_either_way(command: Callable[..., None]) -> Callable[..., None]:
    """The oracle's name as the next argument, or as --name."""

    @click.argument("positional_name", metavar="[NAME]", required=False)
    @parameters.name
    @functools.wraps(command)
    def named(positional_name: str | None, name: str, **arguments: Any) -> None:
        command(name=positional_name or name, **arguments)

    return named


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
            try:
                return super().invoke(context)
            except (AdoError, duckdb.Error) as error:
                raise click.ClickException(str(error)) from error
            except RuntimeError as error:
                if str(error) == "Query interrupted":  # what DuckDB makes of Ctrl-C
                    raise KeyboardInterrupt from None
                raise


@click.group(
    cls=_Commands, commands=questions.COMMANDS, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(ado_duck.__version__, prog_name="ado-duck")
def main() -> None:
    """Shortest-path distances in a DuckDB file.

    \b
    ado-duck build roads.duckdb roads.csv
    ado-duck query roads.duckdb 17 42
    ado-duck sql roads.duckdb 'SELECT ado_distance(a, b) FROM trips'
    """


@main.command()
@click.argument("database", metavar="DB", type=click.Path(dir_okay=False))
@click.argument("edges", metavar="INPUT")
@parameters.name
@click.option("--source", metavar="COLUMN", help="One end of each edge.  [default: found by name]")
@click.option("--target", metavar="COLUMN", help="The other end.  [default: found by name]")
@click.option("--weight", metavar="COLUMN", help="Each edge's length.  [default: found by name]")
@click.option("--weighted/--unweighted", " /--no-weighted", default=True, help="--unweighted counts hops.")
@click.option(
    "--directed/--undirected",
    " /--no-directed",
    default=None,
    help="Edges are one-way; answers are exact.  [default: undirected]",
)
@click.option(
    "--reverse-weight",
    metavar="COLUMN",
    help="The length from target to source; negative for no such direction.  [default: reverse_cost, if there]",
)
@click.option(
    "--oneway",
    metavar="COLUMN",
    help="Which way each edge goes; implies --directed.  [default: found by name]",
)
@click.option("--no-oneway", is_flag=True, help="No column says which way an edge goes.")
@click.option(
    "--vertices", metavar="INPUT", help="A one-column table or file of ids, for vertices with no edge."
)
@click.option(
    "--vertex-label",
    metavar="ATTRIBUTE",
    help="In a graph file, the vertices' attribute to take as their ids.",
)
@click.option(
    "--profile",
    help="For an OpenStreetMap file: car, bike, foot, or a file or table of rules.  [default: car]",
)
@click.option("--coordinates", metavar="INPUT", help="A table or file of the vertices' id, lon and lat.")
@click.option("--edge-id", metavar="COLUMN", help="What routes report as each edge's id.")
@click.option("--along", metavar="COLUMN", help="A second length, to sum along the best route.")
@click.option(
    "--matrix/--no-matrix", default=None, help="Whether INPUT is a distance matrix.  [default: detected]"
)
@click.option(
    "--stretch",
    type=float,
    help="No answer is more than this many times the true distance; 1 is exact.  [default: 3, or 1 if cheap]",
)
@click.option(
    "--max-memory", metavar="SIZE", help="Stop rather than exceed it, as in 4GB.  [default: 80% of RAM]"
)
@click.option("--overwrite", is_flag=True, help="Replace an oracle of the same name.")
@_threads
@click.option(
    "--method",
    type=click.Choice(list(METHODS), case_sensitive=False),
    metavar="METHOD",
    help=f"{'; '.join(f'{name}: {method.promise}' for name, method in METHODS.items())}.  [default: by the graph]",
)
@click.option("--k", "-k", type=int, help="The papers' parameter, instead of --stretch.")
@click.option(
    "--seed", type=int, default=0, show_default=True, help="The same edges and seed give the same answers."
)
@_of_some_methods("trees", "how many to take the best of.  [default: by the method]", type=int)
@_of_some_methods("construction", "how it is built.  [default: the first]")
@click.option(
    "--sources",
    metavar="INPUT",
    help="A one-column table or file of ids: answer only pairs with an end in it.",
)
@_of_some_methods("restriction", "how --sources makes the oracle smaller.")
@click.option("--spanner", type=float, help="Build on a spanner of this stretch; the promise is the product.")
@click.option(
    "--spanner-method", type=click.Choice(choices_of("spanner_method")), help="[default: the first]"
)
@_of_some_methods("deterministic", "hitting sets instead of sampling.", is_flag=True)
@_of_some_methods("levels", "at stretch 3, fewer give quicker lookups and a slower build.", type=int)
@_of_some_methods("sampling", "bounded limits the largest label.")
def build(database: str, edges: str, threads: int | None, no_oneway: bool, **options: Any) -> None:
    """Build an oracle and store it in DB.

    INPUT is a table or view in DB, or a file of edges: CSV, Parquet, DIMACS .gr and other formats,
    compressed or not. It may also be an OpenStreetMap file, or a distance matrix: a square CSV, .npy or TSPLIB file.
    DB is created if it does not exist.
    """
    if no_oneway:
        if options["oneway"] is not None:
            raise click.UsageError("Give --oneway or --no-oneway, not both.")
        options["oneway"] = False
    with (
        _removed_on_failure(database),
        open_database(database, config={"threads": threads} if threads else None) as con,
    ):
        oracle = ado_duck.build(con, edges, **options)
    output.print_info(oracle.info)  # outside, as a closed pipe is no failed build


@main.command(context_settings={"ignore_unknown_options": True})  # an id may be negative
@parameters.existing_database
@click.argument("ids", metavar="[U V]", nargs=-1)
@parameters.name
@click.option("--pairs", metavar="FILE", help="A file or table of pairs, instead of U and V.")
@click.option("--source", metavar="COLUMN", help="The pairs' first column.  [default: found by name]")
@click.option("--target", metavar="COLUMN", help="The pairs' second column.  [default: found by name]")
@parameters.escape_formulas
def query(database: str, ids: tuple[str, ...], name: str, pairs: str | None, **of_pairs: Any) -> None:
    """Print the distance from U to V, or of many pairs.

    One distance prints as a number, as Infinity if there is no path, or as NULL for an unknown
    vertex. With --pairs, the rows print as CSV, in order, with a distance column added.
    """
    if len(ids) != (2 if pairs is None else 0):
        raise click.UsageError(f"Give two vertices, or --pairs FILE. Got: {' '.join(ids) or 'neither'}.")
    with open_database(database, read_only=True) as con, on_ctrl_c(con.interrupt):
        name = oracle_name(name)
        catalog.read_info(con, catalog.current_database(con), name)
        if pairs is None:
            output.print_distance(con, name, *ids)
        else:
            output.print_pairs(ado_duck.register(con), name, pairs, **of_pairs)


@main.command("sql")
@click.argument("database", metavar="DB", type=click.Path(dir_okay=False))
@click.argument("statements")
@click.option("--read-only", is_flag=True, help="Open DB read-only, so that other processes can read it too.")
@parameters.escape_formulas
def run_sql(database: str, statements: str, read_only: bool, escape_formulas: bool) -> None:
    """Run SQL with ado_build and compiled lookups.

    STATEMENTS are separated by semicolons; - reads them from standard input. Results print as CSV.
    """
    with ado_duck.connect(database, read_only) as con, on_ctrl_c(con.interrupt):
        for statement in con.extract_statements(sys.stdin.read() if statements == "-" else statements):
            result = con.sql(statement)
            if result is None:
                continue
            is_receipt = result.columns in (["Count"], ["Success"]) and statement.type.name != "SELECT"
            if not is_receipt:
                print_csv(con, result, escape_formulas)


@main.command()
@parameters.existing_database
@click.option("--name", help="Show only this oracle.")
def info(database: str, name: str | None) -> None:
    """Describe the oracles in DB."""
    with open_database(database, read_only=True) as con:
        current = catalog.current_database(con)
        names = [oracle_name(name)] if name else [found for _, found in catalog.oracles(con, current)]
        if not names:
            click.echo(f"{database} has no oracle.", err=True)
        for i, found in enumerate(names):
            click.echo("\n" * (i > 0), nl=False)
            output.print_info(catalog.read_info(con, current, found))


@main.command()
@parameters.existing_database
@_name_either_way
@click.option("--pairs", type=int, default=10_000, show_default=True, help="In each of the two samples.")
@click.option("--seed", type=int, default=0, show_default=True, help="Of the samples.")
@click.option(
    "--plot", metavar="FILE", help="Also draw the stretch, as .png, .svg or .pdf. Needs matplotlib."
)
def evaluate(database: str, name: str, pairs: int, seed: int, plot: str | None) -> None:
    """Measure the real stretch of random and of near pairs, against exact searches.

    Prints a row of CSV for each sample. The exit status is 1 if an answer breaks the promise.
    """
    with open_database(database, read_only=True) as con:
        rows = ado_duck.load(con, name).evaluate(pairs, seed, plot)
        print_csv(con, con.from_arrow(rows))
    sys.exit(any(rows["violations"].to_pylist()))


@main.command()
@parameters.existing_database
@_name_either_way
@click.option("--edges", metavar="INPUT", help="The table or file to compare with.  [default: the build's]")
def verify(database: str, name: str, edges: str | None) -> None:
    """Check that an oracle's tables are intact, and that its input has not changed.

    The exit status is 1 if either is found not to be so.
    """
    from ado_duck.db.operations import verifying

    with open_database(database, read_only=True) as con:
        verdict = verifying.verify(con, oracle_name(name), edges)
    output.print_fields(verdict)
    sys.exit(False in (verdict["intact"], verdict["up_to_date"]))


@main.command()
@parameters.existing_database
@_name_either_way
@click.option(
    "--edges", metavar="INPUT", help="The table or file to read from now on.  [default: the build's]"
)
@_threads
def refresh(database: str, name: str, edges: str | None, threads: int | None) -> None:
    """Read an oracle's input again, and bring the oracle up to date."""
    with open_database(database, config={"threads": threads} if threads else None) as con:
        row = ado_duck.refresh(con, name, edges)
    output.print_fields(row | {"seconds": round(row["seconds"], 3)})


@main.command()
@parameters.existing_database
@_name_either_way
def drop(database: str, name: str) -> None:
    """Remove an oracle's tables and macros from DB."""
    from ado_duck.db.storage import oracle_tables

    name = oracle_name(name)
    with open_database(database) as con:
        oracle_tables.drop(con, catalog.current_database(con), name)
    click.echo(f"Dropped oracle {name}.", err=True)


@main.command()
@parameters.existing_database
@click.argument("directory", metavar="DIR", type=click.Path(file_okay=False))
@parameters.name
@click.option(
    "--dialect",
    type=click.Choice(DIALECTS, case_sensitive=False),
    multiple=True,
    help="Also write the lookup query for this engine. May be repeated.",
)
@click.option("--overwrite", is_flag=True, help="Replace an export in DIR.")
def export(database: str, directory: str, name: str, dialect: tuple[str, ...], overwrite: bool) -> None:
    """Write an oracle to the folder DIR, as Parquet files."""
    with open_database(database, read_only=True) as con:
        ado_duck.export(con, directory, name, list(dialect), overwrite)
    click.echo(f"Exported oracle {name} to {directory}.", err=True)


@main.command()
@parameters.existing_database
@click.argument("positional_name", metavar="[NAME]", required=False)
@click.option("--name", help="The oracle's name.  [default: all]")
def upgrade(database: str, positional_name: str | None, name: str | None) -> None:
    """Give the oracles in DB the current format and macros.

    Nothing is built again, and the answers stay. Earlier releases cannot load the result.
    """
    with open_database(database) as con:
        upgraded = ado_duck.upgrade(con, positional_name or name)
    lines = [
        "Upgraded oracle {name} from format {from_format} to {to_format}.".format(**row) for row in upgraded
    ]
    click.echo("\n".join(lines) or f"{database} has no oracle.", err=True)


@main.command("import")
@click.argument("database", metavar="DB", type=click.Path())
@click.argument("directory", metavar="DIR", type=click.Path())
@click.option("--name", help="The oracle's name.  [default: the one it had]")
@click.option("--overwrite", is_flag=True, help="Replace an oracle of the same name.")
def import_(database: str, directory: str, name: str | None, overwrite: bool) -> None:
    """Store in DB the oracle that was exported to DIR.

    DB is created if it does not exist.
    """
    if os.path.isdir(database) and not os.path.isdir(directory):  # from and to, as with cp
        database, directory = directory, database
    with _removed_on_failure(database), open_database(database) as con:
        oracle = ado_duck.import_(con, directory, name, overwrite)
    output.print_info(oracle.info)


@contextlib.contextmanager
def _removed_on_failure(path: str) -> Iterator[None]:
    """Leave no empty database behind where there was none."""
    is_new = not os.path.exists(path)
    try:
        yield
    except BaseException:
        for leftover in (path, f"{path}.wal") if is_new else ():
            with contextlib.suppress(OSError):
                os.remove(leftover)
        raise
