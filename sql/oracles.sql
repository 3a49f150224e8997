-- Stored anew whenever an oracle comes or goes.
CREATE OR REPLACE MACRO ${main}.ado_oracles() AS TABLE
FROM (${listing}) _ado_oracles;
