-- Join the two sets' entries on the hub.
WITH _ado_all_out AS (${out}), _ado_all_in AS (${in})
SELECT _ado_out.number, _ado_in.number, min(${length})
FROM (FROM _ado_all_out ${out_filter}) _ado_out
JOIN (FROM _ado_all_in ${in_filter}) _ado_in USING (hub)
GROUP BY ALL
