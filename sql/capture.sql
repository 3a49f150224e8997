-- How a table argument gets from the caller's query to Python.

-- name: located
-- Only the caller's query knows these settings.
CREATE OR REPLACE TEMP MACRO _ado_located(_ado_name) AS
_ado_locate_${token}(_ado_name::VARCHAR, current_setting('home_directory'), current_setting('file_search_path'));

-- name: receipt
-- Hands a table's rows to Python as it is scanned, and gives the receipt for them.
SELECT {
    'name': ${name},
    'columns': (SELECT list([column_name, column_type]) FROM (DESCRIBE FROM ${table})),
    'memory': ${memory}::DOUBLE,
    'key': '${key}',
    'query': current_query_id(),
    'rows': ${rows}
}

-- name: all_columns
(
    SELECT count(_ado_collect_${token}('${key}', current_query_id(), _ado_row))
    FROM (SELECT ${cells} FROM ${table} _ado_given WHERE ${condition} LIMIT ${most_rows} + 1) _ado_row
)

-- name: some_columns
-- Several times quicker than `all_columns`. The columns were chosen in the committed table, and the caller's may
-- differ. DuckDB settles that as it plans the query, and so only one of the two scans is made.
(
    SELECT count(_ado_collect_plain_${token}('${key}', current_query_id(), _ado_row))
    FROM (
        SELECT COLUMNS(lambda _ado_name: _ado_name IN (${names})) FROM ${table} _ado_given
        WHERE typeof(_ado_given) = ${row_type} LIMIT ${most_rows} + 1
    ) _ado_row
) + ${otherwise}

-- name: cells
-- Arrow cannot carry every SQL type, so each cell travels as an integer, a double or text.
-- The cells of a type that is no id, weight or direction stay behind, and geometries unless they are asked for.
{
    'integer': CASE WHEN typeof(COLUMNS(*)) IN (${integers}) THEN TRY_CAST(COLUMNS(*) AS BIGINT) END,
    'double': CASE WHEN typeof(COLUMNS(*)) IN ('FLOAT', 'DOUBLE') THEN TRY_CAST(COLUMNS(*) AS DOUBLE) END,
    'text': CASE
        WHEN typeof(COLUMNS(*)) IN ('VARCHAR', 'BOOLEAN', 'UUID', 'UBIGINT', 'HUGEINT', 'UHUGEINT')
            OR typeof(COLUMNS(*)) LIKE 'DECIMAL(%)' OR typeof(COLUMNS(*)) LIKE 'ENUM(%)'
        THEN CAST(COLUMNS(*) AS VARCHAR)
        WHEN ${with_geometries} AND (typeof(COLUMNS(*)) = 'BLOB' OR typeof(COLUMNS(*)) LIKE 'GEOMETRY%') THEN ${geometry}
    END
}

-- name: geometry
CASE WHEN typeof(${value}) = 'BLOB' THEN hex(TRY_CAST(${value} AS BLOB)) ELSE CAST(${value} AS VARCHAR) END
