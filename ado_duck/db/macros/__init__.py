"""The SQL of the macros and views that are stored with an oracle."""
