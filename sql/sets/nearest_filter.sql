-- At each hub only the k nearest targets matter, and those that rounding may tie with them.
QUALIFY distance <= coalesce(
    nth_value(distance, (SELECT _ado_count FROM _ado_limits)) OVER (
        PARTITION BY hub, is_source, detour ORDER BY distance ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
    ) * (1 + 1e-15) + 1e-15 * (detour + (SELECT max(distance + detour) FROM _ado_all_out WHERE isfinite(detour))),
    'Infinity'::DOUBLE
)
