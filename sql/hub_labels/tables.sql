CREATE TABLE ${schema}.bunches (number INTEGER, hubs INTEGER[], distances ${distance_type}[], signature BIT);
