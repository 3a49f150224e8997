SELECT {
    'build_id': '${build_id}', 'is_source': _ado_a.is_source, 'detour': _ado_a.detour,
    'hubs': _ado_x.hubs, 'distances': _ado_x.distances::DOUBLE[],
    'pivots': NULL::INTEGER[], 'pivot_distances': NULL::DOUBLE[]
}
FROM ${vertex}
JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_a.stand_in
