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
from ado_duck.checks import oracle_name
from ado_duck.cli import output, parameters, questions
from ado_duck.cli.build_options import BuildCommand
from ado_duck.cli.csv_output import print_csv
from ado_duck.core.execution.interrupts import on_ctrl_c
from ado_duck.db.database import open_database
from ado_duck.db.storage import catalog, claims
from ado_duck.errors import AdoError
from ado_duck.exports import DIALECTS

_threads = click.option(
    "--threads", type=click.IntRange(min=1), help="Threads to build on.  [default: all cores]"
)


def _name_either_way(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take the oracle's name as its next argument, or as --name."""

    @click.argument("positional_name", metavar="[NAME]", required=False)
    @parameters.name
    @functools.wraps(command)
    def named(positional_name: str | None, name: str, **arguments: Any) -> None:
        command(name=positional_name or name, **arguments)

    return named


class _Commands(click.Group):
    """The group of all commands, which prints warnings and errors without Python's tracebacks."""

    def invoke(self, context: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
            try:
                return super().invoke(context)
            except (AdoError, duckdb.Error) as error:
                raise click.ClickException(str(error)) from error
            except RuntimeError as error:
                if str(error) == "Query interrupted":  # That is what DuckDB makes of Ctrl-C.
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


@main.command(cls=BuildCommand)
@click.argument("database", metavar="DB", type=click.Path(dir_okay=False))
@click.argument("edges", metavar="INPUT")
@click.option("--no-oneway", is_flag=True, help="No column says which way an edge goes.")
@_threads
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
    output.print_info(oracle.info)  # It is outside the block, as a closed pipe is no failed build.


@main.command(context_settings={"ignore_unknown_options": True})  # An id may be negative.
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
        claims.read_info(con, catalog.current_database(con), name)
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
            if i > 0:
                click.echo()
            output.print_info(claims.read_info(con, current, found))


@main.command()
@parameters.existing_database
@_name_either_way
@click.option(
    "--pairs", type=int, default=10_000, show_default=True, help="The size of each of the two samples."
)
@click.option("--seed", type=int, default=0, show_default=True, help="The seed that draws the samples.")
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
    from ado_duck.db.operations import dropping

    name = oracle_name(name)
    with open_database(database) as con:
        dropping.drop(con, name)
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
    if os.path.isdir(database) and not os.path.isdir(directory):  # They were given in the order of cp.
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
