SELECT *, row_number() OVER (PARTITION BY source ORDER BY distance, target) AS rank
FROM _ado_answers
WHERE distance < 'Infinity'::DOUBLE
QUALIFY rank <= (SELECT _ado_count FROM _ado_limits)
