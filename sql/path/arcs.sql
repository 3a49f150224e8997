-- Edges and shortcuts by vertex numbers, from the side that a walk is on. An edge's middle is -1.
SELECT
    _ado_inward,
    if(_ado_turned, _ado_b, _ado_a) AS _ado_from,
    if(_ado_turned, _ado_a, _ado_b) AS _ado_to,
    _ado_weight,
    _ado_middle
FROM (
    SELECT _ado_s.number, _ado_t.number, _ado_e.weight, -1
    FROM ${schema}.edges _ado_e
    JOIN ${schema}.vertices _ado_s ON _ado_s.vertex = _ado_e.source
    JOIN ${schema}.vertices _ado_t ON _ado_t.vertex = _ado_e.target
    UNION ALL
    FROM ${schema}.shortcuts
) _ado_once(_ado_a, _ado_b, _ado_weight, _ado_middle),
    (VALUES (false, false), (true, ${directed})) _ado_sides(_ado_turned, _ado_inward)
