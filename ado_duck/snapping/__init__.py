"""From a longitude and a latitude to the nearest place on the network: the index, and the search in it."""
