SELECT
    NULL::BIGINT,
    CASE
        WHEN radius::DOUBLE >= 0 AND NOT isnan(radius::DOUBLE) THEN radius::DOUBLE
        ELSE error('radius must be a number from 0 up, not ' || coalesce(radius::VARCHAR, 'NULL') || '.')
    END
