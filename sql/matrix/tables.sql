CREATE TABLE ${schema}.matrix (number INTEGER, distances DOUBLE[]);
