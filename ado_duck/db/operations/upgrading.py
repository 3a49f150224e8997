"""ado_upgrade: store oracles again as this release would, without building them."""

from typing import Any

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection
from ado_duck.db.runtime.tasks import Watch
from ado_duck.db.session import job_for
from ado_duck.db.storage import catalog, oracle_tables
from ado_duck.options import oracle_name
from ado_duck.oracles.info import FORMAT_VERSION, INFO_TYPES


def upgrade(con: Connection, name: str | None, watch: Watch = lambda: None) -> list[dict[str, Any]]:
    """One oracle of the current database, or all of them, in one transaction."""
    database = catalog.current_database(con)
    catalog.check_writable(con, database)
    names = [found for _, found in catalog.oracles(con, database)] if name is None else [oracle_name(name)]
    with job_for(con, watch=watch) as job, sql.transaction(con, writes=True):
        return [_store_again(con, database, one, job) for one in names]


def _store_again(con: Connection, database: str, name: str, job: Job) -> dict[str, Any]:
    """The tables too, as macros fit only those of their own release. The build id stays, so saved labels do."""
    info = catalog.read_info(con, database, name)
    claim = catalog.check_free(con, database, name, overwrite=True)
    assert claim.replaced is not None
    oracle = oracle_tables.stored(con, database, name, info, is_whole=True).oracle()
    oracle.info = {column: oracle.info[column] for column in INFO_TYPES} | {"format_version": FORMAT_VERSION}
    oracle_tables.check_room(con, database, oracle, claim.replaced)
    oracle_tables.remove(con, database, name, claim.replaced)
    oracle_tables.write(con, database, oracle, claim, job)
    oracle_tables.write_info(con, database, oracle.info)
    job.check()
    return {"name": name, "from_format": info["format_version"], "to_format": FORMAT_VERSION}
