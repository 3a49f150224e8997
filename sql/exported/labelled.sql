-- The ends, with one more list of entries each.
SELECT ends.*, hubs AS ${side}_hubs, distances AS ${side}_distances
FROM (${ends}) AS ends JOIN ${table} ON ${table}.number = ends.stand_in
