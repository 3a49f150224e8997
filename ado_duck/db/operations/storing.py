"""Store an oracle that is complete in memory, in one transaction."""

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection
from ado_duck.db.operations.from_maps import MapInput
from ado_duck.db.session import Session, note_successor
from ado_duck.db.storage import claims, reading, removing, rewriting, writing
from ado_duck.oracles.info import times
from ado_duck.oracles.loaded import Loaded

_TABLE_BYTES = 45  # for each edge, that an oracle's tables take beyond the arrays that they share with it


def store(
    con: Connection,
    session: Session,
    oracle: Loaded,
    claim: claims.Claim,
    job: Job,
    *,
    before: Loaded | None = None,
    map_input: MapInput | None = None,
) -> Loaded:
    """Store an oracle and its map's tables, and hold it in memory.

    `before` is the oracle that this one was made from, which must still be stored.
    """
    name, database, replaced = oracle.info["name"], claim.database, claim.replaced
    job.report("writing tables", 0, 1)
    job.reserve()
    job.check(_TABLE_BYTES * sum(one.info["edges"] for one in (oracle, before) if one is not None))
    edits = None if before is None else rewriting.edits_between(con, database, before, oracle, job)
    if replaced is not None and edits is None:  # Checked here, an error spares the user's transaction.
        removing.check_room(con, database, oracle, replaced)
    if replaced is not None and not rewriting.is_small(edits):
        writing.free_room(con, database)
    with sql.transaction(con, writes=True):
        if before is not None:
            reading.still_stored(con, database, before)
        if map_input is not None:
            map_input.write(con, job)
        if replaced is not None:
            note_successor(replaced.build_ids, oracle.info["build_id"])
        if edits is not None:
            rewriting.rewrite(con, oracle, edits, claim, job)
        else:
            replace(con, oracle, claim, job)
        oracle.info = times(job.seconds) | oracle.info
        writing.write_info(con, database, oracle.info)
        job.check()
    session.after_change(con)
    return session.hold(database, name, oracle)


def replace(con: Connection, oracle: Loaded, claim: claims.Claim, job: Job) -> None:
    """Write an oracle whole, but for its info row, in place of the one that had its name."""
    if claim.replaced is not None:
        removing.remove(con, claim.database, oracle.info["name"], claim.replaced)
    writing.write(con, oracle, claim, job)
