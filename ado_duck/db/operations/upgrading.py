"""ado_upgrade: store oracles again as this release would, without building them."""

from typing import Any

from ado_duck.checks import oracle_name
from ado_duck.core import sql
from ado_duck.core.execution.job import Job, Watch, unwatched
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import job_for
from ado_duck.db.operations.storing import replace
from ado_duck.db.storage import catalog, claims, reading, removing, writing
from ado_duck.oracles.info import FORMAT_VERSION, INFO_TYPES
from ado_duck.oracles.recipe import current_options


def upgrade(con: Connection, name: str | None, watch: Watch = unwatched) -> list[dict[str, Any]]:
    """Upgrade one oracle of the current database, or all of them, in one transaction."""
    database = catalog.current_database(con)
    catalog.check_writable(con, database)
    names = [found for _, found in catalog.oracles(con, database)] if name is None else [oracle_name(name)]
    with job_for(con, watch=watch) as job, sql.transaction(con, writes=True):
        return [_store_again(con, database, one, job) for one in names]


def _store_again(con: Connection, database: str, name: str, job: Job) -> dict[str, Any]:
    """Store the tables anew too, as macros fit only those of their own release.

    The build id stays, so labels that were saved as values still match.
    """
    info = claims.read_info(con, database, name)
    claim = claims.claim(con, name, overwrite=True)
    assert claim.replaced is not None
    oracle = reading.stored(con, database, name, info, is_whole=True, job=job).oracle()
    oracle.info = {column: oracle.info[column] for column in INFO_TYPES} | {
        "format_version": FORMAT_VERSION,
        "options": current_options(info),
    }
    removing.check_room(con, database, oracle, claim.replaced)
    replace(con, oracle, claim, job)
    writing.write_info(con, database, oracle.info)
    job.check()
    return {"name": name, "from_format": info["format_version"], "to_format": FORMAT_VERSION}
