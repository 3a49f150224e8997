"""An oracle in the user's database: the catalog, and its tables as they are written and read."""
