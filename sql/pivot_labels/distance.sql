-- The best way through a pivot of one end that is in the other end's bunch.
SELECT least(
    list_min(list_transform(
        _ado_p.hubs,
        lambda _ado_hub, _ado_i: _ado_p.distances[_ado_i] + _ado_y.distances[list_position(_ado_y.hubs, _ado_hub)]
    )),
    list_min(list_transform(
        _ado_q.hubs,
        lambda _ado_hub, _ado_i: _ado_q.distances[_ado_i] + _ado_x.distances[list_position(_ado_x.hubs, _ado_hub)]
    )),
    'Infinity'::DOUBLE
)
FROM ${pair}
JOIN ${schema}.pivots _ado_p ON _ado_p.number = _ado_u.number
JOIN ${schema}.pivots _ado_q ON _ado_q.number = _ado_v.number
JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_u.number
JOIN ${schema}.bunches _ado_y ON _ado_y.number = _ado_v.number
