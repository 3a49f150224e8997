-- What the table sources would hold for an oracle that is not restricted.
(SELECT number, true AS is_source, number AS stand_in, 0::DOUBLE AS detour FROM ${schema}.vertices)
