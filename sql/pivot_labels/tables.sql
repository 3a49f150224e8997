CREATE TABLE ${schema}.bunches (number INTEGER, hubs INTEGER[], distances ${distance_type}[], parents INTEGER[]);

CREATE TABLE ${schema}.pivots (number INTEGER, hubs INTEGER[], distances DOUBLE[]);
