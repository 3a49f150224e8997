"""Run the cases and print one Markdown table."""

import importlib
import os
import tempfile
from pathlib import Path

import click

from benchmarks.harness import THREADS, Bench, compile_kernels

CASES = [
    "roads",
    "changing",
    "ordering",
    "maps",
    "social",
    "search",
    "portable",
    "extension",
    "questions",
    "points",
    "hubs",
    "size",
    "startup",
    "interrupts",
    "tradeoff",
    "trees",
    "hopsets",
    "dense",
    "sources",
    "spark",
]
SLOW_CASES = ["deezer"]
COUNTRY_CASES = ["country", "compact"]


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--case",
    "cases",
    multiple=True,
    type=click.Choice(CASES + SLOW_CASES + COUNTRY_CASES),
    help="Run only these. The default leaves out deezer, whose peer takes ten minutes, and those that need --map.",
)
@click.option(
    "--plots", type=click.Path(file_okay=False, path_type=Path), help="Write the plots to this folder."
)
@click.option(
    "--map",
    "country",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A large OpenStreetMap file, for the cases country and compact.",
)
@click.option(
    "--memory-limit", default="4GB", show_default=True, help="DuckDB's, as country builds that map."
)
def main(
    data: Path, cases: tuple[str, ...], plots: Path | None, country: Path | None, memory_limit: str
) -> None:
    """Measure ado_duck and its peers on the graphs in DATA. Any disagreement in the answers stops the run."""
    if country is None and set(cases) & set(COUNTRY_CASES):
        raise click.UsageError("This case needs --map.")
    os.environ["OMP_NUM_THREADS"] = str(THREADS)  # before the peers load
    compile_kernels()
    print("| Measure | Result | Target |\n|---|---|---|")
    for case in cases or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(data.resolve(), Path(scratch), plots, country, memory_limit)
            importlib.import_module(f"benchmarks.{case}").run(bench)


main()
