SELECT _ado_end.number, is_source, detour, unnest(hubs) AS hub, unnest(distances) AS distance
FROM ${ends} _ado_end JOIN ${schema}.${table} _ado_x ON _ado_x.number = stand_in
