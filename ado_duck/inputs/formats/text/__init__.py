"""Tables as text: separators, titles, headers, and the types of cells."""
