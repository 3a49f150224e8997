SELECT {
    'build_id': '${build_id}', 'is_source': _ado_a.is_source, 'detour': _ado_a.detour,
    'hubs': _ado_x.hubs, 'distances': _ado_x.distances::DOUBLE[],
    'in_hubs': _ado_y.hubs, 'in_distances': _ado_y.distances::DOUBLE[]
}
FROM ${vertex}
JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_a.stand_in
JOIN ${schema}.in_bunches _ado_y ON _ado_y.number = _ado_a.stand_in
