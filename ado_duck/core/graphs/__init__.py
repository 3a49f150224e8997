"""The checked graph that every method starts from, its input's edges, and compressed rows."""
