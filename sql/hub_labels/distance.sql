-- The least d(u, hub) + d(hub, v) over the hubs that the two bunches share.
SELECT coalesce(list_min(list_transform(
    _ado_x.hubs,
    lambda _ado_hub, _ado_i: _ado_x.distances[_ado_i] + _ado_y.distances[list_position(_ado_y.hubs, _ado_hub)]
)), 'Infinity'::DOUBLE)
FROM ${pair}
JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_u.number
JOIN ${schema}.bunches _ado_y ON _ado_y.number = _ado_v.number
