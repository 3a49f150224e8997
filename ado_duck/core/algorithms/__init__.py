"""The searches, hierarchies and trees that several methods share."""
