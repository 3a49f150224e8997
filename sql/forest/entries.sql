-- A hub is a heavy path. Hubs are doubled, so that two leaves meet only if one is padded.
SELECT _ado_end.number, (tree::BIGINT << 33) + 2::BIGINT * unnest(paths) + half AS hub, unnest(diameters) AS distance
FROM ${ends} _ado_end JOIN ${schema}.leaves _ado_x ON _ado_x.number = stand_in, (VALUES (0), (1)) _ado_halves(half)
WHERE padded OR half <> ${side}
