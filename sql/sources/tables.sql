CREATE TABLE ${schema}.sources (number INTEGER, is_source BOOLEAN, stand_in INTEGER, detour DOUBLE);
