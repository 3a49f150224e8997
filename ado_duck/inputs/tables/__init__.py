"""Take edges, their attributes and points out of an opened table."""
