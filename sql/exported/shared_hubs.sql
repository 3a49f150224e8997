array_min(transform(array_intersect(u.${near}_hubs, v.${far}_hubs), hub -> ${length}))
