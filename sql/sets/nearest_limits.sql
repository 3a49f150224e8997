SELECT
    CASE
        WHEN k::DOUBLE >= 1 AND k::DOUBLE = floor(k::DOUBLE) AND NOT isnan(k::DOUBLE) THEN least(k::DOUBLE, 2e9)::BIGINT
        ELSE error('k must be a whole number from 1 up, not ' || coalesce(k::VARCHAR, 'NULL') || '.')
    END,
    'Infinity'::DOUBLE
