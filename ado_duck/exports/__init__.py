"""An oracle as a folder of Parquet files, and lookups over them in other engines. See docs/guides/export.md."""

DIALECTS = ("duckdb", "postgres", "spark")  # the engines that an export can have a lookup for
