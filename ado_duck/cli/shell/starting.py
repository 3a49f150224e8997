"""Start the shell, with its scripts in a folder of their own."""

import importlib.util
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import click

from ado_duck.core import sql
from ado_duck.db.database import open_database
from ado_duck.errors import AdoError, warn
from ado_duck.extension import UNSIGNED, turning_on
from ado_duck.options import OPTIONS

# `.read` takes only a literal path, so the script is also open as this descriptor, whose name is always the same.
_DESCRIPTOR = 9
_OLDEST_SHELL = (1, 5, 5)
_OTHER_SHELL = "Install DuckDB's shell with `pip install --upgrade duckdb-cli`, or name one with --duckdb."
# The path is in a variable, as the `.shell` of DuckDB 1.5 splits an argument at its spaces.
_RUN_STEP = '.shell exec sh "$_ADO_DUCK_FOLDER/step"'
# After Ctrl-C the shell often goes on with its script. `clean` leaves that nothing to do.
_STEP = """\
folder=$_ADO_DUCK_FOLDER work=$_ADO_DUCK_FOLDER/work
clean() {{
    trap '' INT
    rm -rf "$work" "$folder/interrupted"
    mkdir "$work" && : >"$work/copy.sql" && cp "$folder/stopped.sql" "$work/apply.sql"
    exit 0
}}
trap clean INT
if [ "$1" = clean ] || [ -e "$folder/interrupted" ]; then clean; fi
[ ! -e "$work/request.json" ] || TMPDIR=$work {python} -P -c {program} "$1" "$work" || clean
"""
# Python writes only in the work folder, so Ctrl-C may end it at once, where an exception would wait for its threads.
_STEP_PROGRAM = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
from ado_duck.cli.shell.steps import main
main(*sys.argv[1:])"""


def run_shell(database: str, arguments: Sequence[str], program: str | None) -> int:
    """Run the shell on a database until it ends, and return its exit status."""
    program = _found(program)
    _check_version(program)
    try:
        extension = turning_on()
    except AdoError as error:
        warn(f"{error} The stored macros will answer.")
        extension = ""
    if not os.path.exists(database) and not {"-readonly", "--readonly"} & set(arguments):
        open_database(database).close()  # This gives it the format that DuckDB 1.5 reads too.

    with tempfile.TemporaryDirectory(prefix="ado-duck-") as name:
        folder = Path(name)
        script = folder / "run"
        line = f".read /dev/fd/{_DESCRIPTOR}" if _keeps_descriptors(program) else f".read {_quoted(script)}"
        _write_scripts(folder, extension, line)
        if sys.stdin.isatty():
            usage = f"To build, or likewise to refresh or drop:\n  SET VARIABLE ado = ado_build('edges');\n  {line}"
            click.echo(f"{UNSIGNED}\n{usage}" if extension else usage, err=True)
        options = ["-unsigned"] if extension else []
        options += ["-cmd", f".read {_quoted(folder / 'start.sql')}"]
        opening = ["sh", "-c", f'exec "$@" {_DESCRIPTOR}<"$0"', str(script)]
        return _wait_for([*opening, program, *options, database, *arguments], folder)


def _found(program: str | None) -> str:
    """The path of the shell: the one named, or else duckdb-cli's, or else that on the PATH."""
    if not shutil.which("sh"):
        raise AdoError(
            "ado-duck shell needs a POSIX system. Build with ado-duck build, and start duckdb yourself."
        )
    package = None if program else importlib.util.find_spec("duckdb_cli")
    packaged = package and package.origin and shutil.which(Path(package.origin).with_name("duckdb"))
    if found := packaged or shutil.which(program or "duckdb"):
        return str(found)
    raise AdoError(f"There is no program {program or 'duckdb'!r}. {_OTHER_SHELL}")


def _check_version(program: str) -> None:
    try:
        said = subprocess.run(
            [program, "-version"], stdin=subprocess.DEVNULL, capture_output=True, check=False
        )
    except OSError as error:
        raise AdoError(f"{program} cannot be run: {error.strerror}. {_OTHER_SHELL}") from None
    found = re.search(rb"\bv?(\d+)\.(\d+)\.(\d+)", said.stdout)
    if found and tuple(map(int, found.groups())) < _OLDEST_SHELL:
        raise AdoError(
            f"The shell {program} is DuckDB {found[0].decode()}, which is too old: ado_duck needs "
            f"{'.'.join(map(str, _OLDEST_SHELL))} or later. {_OTHER_SHELL}"
        )


def _keeps_descriptors(program: str) -> bool:
    """Whether the shell can read /dev/fd again and again. Only Linux opens it anew, and a wrapper may close it."""
    with open(program, "rb") as file:
        return sys.platform == "linux" and file.read(2) != b"#!"


def _quoted(path: Path) -> str:
    """A path as an argument of one of the shell's own commands."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", str(path)) + '"'


def _write_scripts(folder: Path, extension: str, line: str) -> None:
    calls = sql.render(
        "shell:calls",
        parameters=", ".join(f"{name} := NULL" for name in OPTIONS),
        options=", ".join(f"'{name}': {name}" for name in OPTIONS),
        line=sql.literal(line),
    )
    script = sql.render(
        "shell:run",
        step=_RUN_STEP,
        copy=_quoted(folder / "work" / "copy.sql"),
        apply=_quoted(folder / "work" / "apply.sql"),
        request=sql.literal(str(folder / "work" / "request.json")),
        scope=sql.render("session:scope"),
        objects=sql.render("shell:objects"),
        surveying=sql.render("extension:surveying") if extension else "",
    )
    files = {
        "start.sql": f"{extension}\n{calls}",
        "run": script,
        "stopped.sql": sql.render(
            "shell:failing", message=sql.literal("The call was stopped, and nothing has changed.")
        ),
        "step": _STEP.format(python=shlex.quote(sys.executable), program=shlex.quote(_STEP_PROGRAM)),
    }
    (folder / "work").mkdir()
    for name, text in files.items():
        (folder / name).write_text(f"{text}\n", "utf-8")


def _wait_for(command: list[str], folder: Path) -> int:
    """Run the shell. Ctrl-C leaves a mark for the next step; other signals are passed on, so the folder still goes."""
    with subprocess.Popen(command, env=os.environ | {"_ADO_DUCK_FOLDER": str(folder)}) as process:
        handlers = {signal.SIGINT: signal.signal(signal.SIGINT, lambda *_: (folder / "interrupted").touch())}
        for number in signal.SIGTERM, signal.SIGHUP:
            handlers[number] = signal.signal(number, lambda received, _: process.send_signal(received))
        status = process.wait()
    for number, handler in handlers.items():
        signal.signal(number, handler)
    return status if status >= 0 else 128 - status
