-- The blank `between` gives the shape's answers, by vertex numbers, from _ado_from to _ado_to.
WITH _ado_from AS (
    SELECT _ado_a.*, vertex FROM _ado_sources JOIN ${schema}.vertices USING (vertex) JOIN ${sources} _ado_a USING (number)
),
_ado_to AS (
    SELECT _ado_b.*, vertex FROM _ado_targets JOIN ${schema}.vertices USING (vertex) JOIN ${sources} _ado_b USING (number)
),
_ado_answers AS (
    SELECT _ado_a.vertex AS source, _ado_b.vertex AS target, _ado_a.detour + _ado_b.detour + _ado_between.distance AS distance
    FROM (${between}) _ado_between(source, target, distance)
    JOIN _ado_from _ado_a ON _ado_a.number = _ado_between.source
    JOIN _ado_to _ado_b ON _ado_b.number = _ado_between.target
    WHERE (_ado_a.is_source OR _ado_b.is_source) AND ${guard}
)
${question}
