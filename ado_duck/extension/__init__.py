"""The loadable extension: its file, and the SQL that turns it on. Its source is in extension/ of the repository."""

import os
from pathlib import Path

from ado_duck.core import sql
from ado_duck.errors import AdoError

_FILE = Path(__file__).with_name("ado_duck.duckdb_extension")
_WHY_NOT = Path(__file__).with_name("not_built.txt")  # written by the build hook in its place
_HOOKS = {'"0_ado_route"': True, "_ado_route": False}  # and whether their oracles have checksums

UNSIGNED = (
    "The extension is not signed by DuckDB, so the database must be opened with allow_unsigned_extensions. "
    "Any SQL on it can then load native code from any file, so set that only where you trust the SQL."
)


def extension_file() -> Path:
    """The path of the compiled extension. Its absence is an error that says how to get it."""
    if other := os.environ.get("ADO_DUCK_EXTENSION"):
        if not os.path.isfile(other):
            raise AdoError(f"ADO_DUCK_EXTENSION names {other}, which is no file. Correct or unset it.")
        return Path(other).absolute()
    if not _FILE.is_file():
        reason = _WHY_NOT.read_text("utf-8") if _WHY_NOT.is_file() else "it has not been compiled"
        raise AdoError(
            f"This installation of ado_duck lacks the extension, because {reason}. It needs gcc or clang, on Linux "
            "or macOS. Install one, and then ado_duck again with pip's --force-reinstall --no-cache-dir. "
            "Everything else works without it."
        )
    return _FILE


def turning_on(python_call: str | None = None) -> str:
    """The SQL that turns the extension on for one connection.

    On a registered one, the expression `python_call` answers where the stored query otherwise would.
    """
    if python_call:
        blanks = {"otherwise": python_call, "varying": "0", "first": "true"}
    else:
        blanks = {part: sql.render(f"extension:{part}") for part in ("varying", "first")}
        blanks["otherwise"] = "_ado_portable"
    hooks = (
        sql.render("extension:hook", hook=hook, has_checksums=has_checksums, **blanks)
        for hook, has_checksums in _HOOKS.items()
    )
    return sql.render(
        "extension:on",
        path=sql.literal(str(extension_file())),
        oracles=sql.render("extension:oracles"),
        survey=sql.render("extension:survey", oracles="_ado_ext_oracles()"),
        hooks="\n\n".join(hooks),
        surveying=sql.render("extension:surveying"),
    )


def survey(con: sql.Connection) -> None:
    """Tell the extension which oracles there are now. Any connection to its database will do."""
    sql.rows(con, sql.render("extension:survey", oracles=f"({sql.render('extension:oracles')})"))
