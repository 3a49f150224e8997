-- Hubs are doubled, so that one end's pivots meet only the other's bunch.
SELECT DISTINCT _ado_end.number, is_source, detour, 2 * unnest(hubs) + ${side} AS hub, unnest(distances) AS distance
FROM ${ends} _ado_end JOIN ${schema}.pivots _ado_x ON _ado_x.number = stand_in
UNION ALL
SELECT _ado_end.number, is_source, detour, 2 * unnest(hubs) + 1 - ${side}, unnest(distances)
FROM ${ends} _ado_end JOIN ${schema}.bunches _ado_x ON _ado_x.number = stand_in
