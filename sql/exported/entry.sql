element_at(${entries}_distances, CAST(array_position(${entries}_hubs, hub) AS INT))
