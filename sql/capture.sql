-- A whole table as one value. Arrow cannot carry every SQL type, so each cell travels as
-- an integer, a double or text, and the cells of a type that is no id or weight stay behind.
SELECT {
    'name': ${name},
    'columns': (SELECT list([column_name, column_type]) FROM (DESCRIBE FROM ${table})),
    'rows': (SELECT list(_ado_row) FROM (SELECT ${cells} FROM ${table}) _ado_row)
}
