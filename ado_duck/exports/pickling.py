"""An oracle as plain values for pickle: its stored tables, so that later releases read it as they do those."""

import pyarrow as pa

from ado_duck.oracles.info import INFO_TYPES, Info, checked_info
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.tables import StoredOracle, tables_of

Packed = tuple[Info, dict[str, bytes]]


def packed(oracle: Loaded) -> Packed:
    """An oracle's info, and each of its tables as an Arrow stream."""
    streams = {}
    for table, rows in tables_of(oracle).items():
        # Pickled as it is, each batch would carry a copy of the whole array that it is a slice of.
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, rows.schema) as stream:
            stream.write_table(rows)
        streams[table] = sink.getvalue().to_pybytes()
    return {column: oracle.info[column] for column in INFO_TYPES}, streams


def unpacked(info: Info, streams: dict[str, bytes]) -> Loaded:
    """The reverse of `packed`, which checks the tables as a load does."""
    tables = StoredOracle(
        lambda table, columns: pa.ipc.open_stream(streams[table]).read_all().select(columns),
        checked_info(info["name"], [info]),
    )
    oracle = tables.oracle()
    tables.complete(oracle)
    return oracle
