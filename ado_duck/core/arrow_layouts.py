"""Convert Arrow data to DuckDB's default layouts, which the kernels read, whatever the arrow_* settings are."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import offsets_of

_PLAIN_BYTE_TYPES = {
    pa.string_view().id: pa.string(),
    pa.large_string().id: pa.string(),
    pa.binary_view().id: pa.binary(),
    pa.large_binary().id: pa.binary(),
}


def plain_table(table: pa.Table) -> pa.Table:
    """Return the table with every column in the default layout."""
    columns = []
    for column in table.columns:
        chunks = column.chunks or [pa.nulls(0, column.type)]  # an empty column needs its type converted too
        columns.append(pa.chunked_array(map(plain, chunks)))
    return pa.Table.from_arrays(columns, table.column_names)


def plain(array: pa.Array) -> pa.Array:
    """Return an array in the default layout. That is the same object if it needs no change.

    >>> print(plain(pa.array([["a"], None], pa.list_view(pa.string_view()))).type)
    large_list<item: string>
    """
    kind = array.type
    if kind.id in _PLAIN_BYTE_TYPES:
        return array.cast(_PLAIN_BYTE_TYPES[kind.id])
    if isinstance(kind, pa.StructType):
        return _plain_structs(array)
    if isinstance(kind, pa.ListType | pa.LargeListType | pa.ListViewType | pa.LargeListViewType):
        return _plain_lists(array)
    if isinstance(kind, pa.Bool8Type):
        return array.storage.cast(pa.bool_())
    if isinstance(kind, pa.OpaqueType) and kind.type_name in ("hugeint", "uhugeint"):
        return array.storage.view(pa.decimal128(38, 0))
    return array


def _plain_structs(structs: pa.Array) -> pa.Array:
    fields = [structs.field(i) for i in range(structs.type.num_fields)]
    converted = list(map(plain, fields))
    if all(old is new for old, new in zip(fields, converted, strict=True)):
        return structs
    return pa.StructArray.from_arrays(converted, structs.type.names, mask=structs.is_null())


def _plain_lists(lists: pa.Array) -> pa.Array:
    if isinstance(lists.type, pa.ListType | pa.LargeListType):
        values = lists.values
        if plain(values) is values:
            return lists
    offsets = offsets_of(np.from_dlpack(pc.list_value_length(lists).fill_null(0)))
    nulls = lists.is_null() if lists.null_count else None
    return pa.LargeListArray.from_arrays(offsets, plain(lists.flatten()), mask=nulls)
