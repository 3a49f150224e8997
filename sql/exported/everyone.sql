SELECT vertex, true AS is_source, number AS stand_in, 0 AS detour FROM vertices
