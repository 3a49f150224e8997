-- Hands a table's rows to Python as it is scanned, and gives the receipt for them.
SELECT {
    'name': ${name},
    'columns': (SELECT list([column_name, column_type]) FROM (DESCRIBE FROM ${table})),
    'memory': ${memory}::DOUBLE,
    'key': '${key}',
    'query': current_query_id(),
    'rows': (
        SELECT count(_ado_collect_${token}('${key}', current_query_id(), _ado_row))
        FROM (SELECT ${cells} FROM ${table} LIMIT ${most_rows} + 1) _ado_row
    )
}
