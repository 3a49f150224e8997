"""Move tables that are seldom read out of memory, into files that are mapped in their place.

They stay usable as they are: the system reads a page again when it is touched.
"""

import contextlib
import mmap
import tempfile
import weakref

import pyarrow as pa

_SHARE = 1 / 64  # of the memory limit, from which a table is worth moving
_LEAST_BYTES = 2**24

_mappings: "weakref.WeakValueDictionary[int, mmap.mmap]" = weakref.WeakValueDictionary()  # by address


def spilled(rows: pa.Table, memory_limit: float) -> pa.Table:
    """Return the same rows, in a temporary file if they take a fair share of the limit and the disk has room."""
    held = rows.select([name for name in rows.column_names if not _is_mapped(rows[name])])
    if held.nbytes < max(_SHARE * memory_limit, _LEAST_BYTES) or not hasattr(mmap, "MADV_DONTNEED"):
        return rows
    try:
        mapped = _through_a_file(held)
    except OSError:
        return rows
    return pa.table(
        {name: (mapped if name in held.column_names else rows)[name] for name in rows.column_names}
    )


def drop_mapped_pages() -> None:
    """Take the pages of spilled tables that have been read since out of memory again."""
    for reference in _mappings.valuerefs():
        if (mapping := reference()) is not None:
            with contextlib.suppress(OSError):  # A process may have locked its pages.
                mapping.madvise(mmap.MADV_DONTNEED)


def _through_a_file(rows: pa.Table) -> pa.Table:
    # The file has no name, and lasts as long as its mapping, even if the process is killed.
    with tempfile.TemporaryFile(prefix="ado_duck") as file:
        with pa.ipc.new_file(file, rows.schema) as writer:
            writer.write_table(rows)
        file.flush()
        mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    contents = pa.py_buffer(mapping)
    _mappings[contents.address] = mapping
    return pa.ipc.open_file(contents).read_all()


def _is_mapped(column: pa.ChunkedArray) -> bool:
    values = column.chunk(0).buffers()[-1] if column.num_chunks else None
    return values is not None and any(
        start <= values.address < start + len(mapping) for start, mapping in list(_mappings.items())
    )
