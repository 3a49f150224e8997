-- Arrow cannot carry every SQL type, so each cell travels as an integer, a double or text.
-- The cells of a type that is no id or weight stay behind.
{
    'integer': CASE WHEN typeof(COLUMNS(*)) IN (${integers}) THEN TRY_CAST(COLUMNS(*) AS BIGINT) END,
    'double': CASE WHEN typeof(COLUMNS(*)) IN ('FLOAT', 'DOUBLE') THEN TRY_CAST(COLUMNS(*) AS DOUBLE) END,
    'text': CASE
        WHEN typeof(COLUMNS(*)) IN ('VARCHAR', 'UUID', 'UBIGINT', 'HUGEINT', 'UHUGEINT')
            OR typeof(COLUMNS(*)) LIKE 'DECIMAL(%)' OR typeof(COLUMNS(*)) LIKE 'ENUM(%)'
        THEN CAST(COLUMNS(*) AS VARCHAR)
    END
}
