CREATE TABLE ${schema}.nodes (tree INTEGER, node INTEGER, parent INTEGER, diameter DOUBLE);

CREATE TABLE ${schema}.leaves (
    number INTEGER,
    tree INTEGER,
    node INTEGER,
    padded BOOLEAN,
    paths INTEGER[],
    diameters DOUBLE[]
);
