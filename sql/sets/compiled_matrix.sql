FROM (
    SELECT source, unnest(targets) AS target, unnest(_ado_rows_${token}(handle, key, block)) AS distance FROM _ado_asked
)
WHERE distance < 'Infinity'::DOUBLE
