SELECT {
    'build_id': '${build_id}', 'is_source': _ado_a.is_source, 'detour': _ado_a.detour,
    'hubs': _ado_x.hubs, 'distances': _ado_x.distances::DOUBLE[],
    'pivots': _ado_p.hubs, 'pivot_distances': _ado_p.distances
}
FROM ${vertex}
JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_a.stand_in
JOIN ${schema}.pivots _ado_p ON _ado_p.number = _ado_a.stand_in
