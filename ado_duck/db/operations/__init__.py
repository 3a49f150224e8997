"""What is done to a whole oracle: build, refresh, verify, upgrade, export and import."""
