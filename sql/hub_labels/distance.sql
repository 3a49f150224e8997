-- The least d(u, hub) + d(hub, v) over the hubs that the two bunches share. v's signature rules most hubs out
-- before its list is searched. u's entry for itself always stays, so that no shared hub gives Infinity, not NULL.
SELECT min(coalesce(_ado_near + _ado_far[list_position(_ado_hubs, _ado_hub)], 'Infinity'::DOUBLE))
FROM (
    SELECT
        unnest(_ado_x.hubs) AS _ado_hub,
        unnest(_ado_x.distances) AS _ado_near,
        _ado_x.number AS _ado_self,
        _ado_y.signature AS _ado_signature,
        _ado_y.hubs AS _ado_hubs,
        _ado_y.distances AS _ado_far
    FROM ${pair}
    JOIN ${schema}.bunches _ado_x ON _ado_x.number = _ado_u.number
    JOIN ${schema}.${in_bunches} _ado_y ON _ado_y.number = _ado_v.number
) _ado_entries
WHERE get_bit(_ado_signature, _ado_hub & ${last_bit}) = 1 OR _ado_hub = _ado_self
