CREATE TABLE ${schema}.${table} (
    number INTEGER,
    hubs INTEGER[],
    distances ${distance_type}[],
    signature BIT USING COMPRESSION uncompressed  -- trying to compress it would take a quarter of the write
);
