SELECT source, vertex AS target, found.distance ${rank}
FROM (SELECT source, unnest(_ado_closest_${token}(handle, key, block)) AS found FROM _ado_asked)
JOIN _ado_places ON place = found.place
