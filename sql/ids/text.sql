-- An id of any type as text, where the number 17.0 is '17'. The caller's collation must not merge ids.
CASE
    WHEN typeof(${id}) IN ('DOUBLE', 'FLOAT') OR typeof(${id}) LIKE 'DECIMAL%'
    THEN regexp_replace(CAST(${id} AS VARCHAR), '[.]0+$$', '')
    ELSE CAST(${id} AS VARCHAR)
END COLLATE "binary"
