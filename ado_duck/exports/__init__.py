"""An oracle as a folder of Parquet files, and lookups over them in other engines. docs/export.md describes both."""
