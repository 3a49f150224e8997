"""Arrow data in DuckDB's default layouts, which the kernels read, whatever the connection's arrow_* settings."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import offsets_of

_BYTES = {
    pa.string_view().id: pa.string(),
    pa.large_string().id: pa.string(),
    pa.binary_view().id: pa.binary(),
    pa.large_binary().id: pa.binary(),
}


def plain_table(table: pa.Table) -> pa.Table:
    columns = [pa.chunked_array(map(plain, c.chunks or [pa.nulls(0, c.type)])) for c in table.columns]
    return pa.Table.from_arrays(columns, table.column_names)


def plain(array: pa.Array) -> pa.Array:
    """The array itself, if it is so already.

    >>> print(plain(pa.array([["a"], None], pa.list_view(pa.string_view()))).type)
    large_list<item: string>
    """
    kind = array.type
    if kind.id in _BYTES:
        return array.cast(_BYTES[kind.id])
    if isinstance(kind, pa.StructType):
        fields = [array.field(at) for at in range(kind.num_fields)]
        changed = list(map(plain, fields))
        if all(a is b for a, b in zip(fields, changed, strict=True)):
            return array
        return pa.StructArray.from_arrays(changed, kind.names, mask=array.is_null())
    if isinstance(kind, pa.ListViewType | pa.LargeListViewType):
        return _as_list(array)
    if isinstance(kind, pa.ListType | pa.LargeListType):
        values = array.values
        return array if plain(values) is values else _as_list(array)
    if isinstance(kind, pa.Bool8Type):
        return array.storage.cast(pa.bool_())
    if isinstance(kind, pa.OpaqueType) and kind.type_name in ("hugeint", "uhugeint"):
        return array.storage.view(pa.decimal128(38, 0))
    return array


def _as_list(lists: pa.Array) -> pa.Array:
    offsets = offsets_of(np.from_dlpack(pc.list_value_length(lists).fill_null(0)))
    nulls = lists.is_null() if lists.null_count else None
    return pa.LargeListArray.from_arrays(offsets, plain(lists.flatten()), mask=nulls)
