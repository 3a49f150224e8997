"""Storage, macros and functions in DuckDB."""
