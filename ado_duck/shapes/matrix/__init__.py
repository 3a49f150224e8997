"""The matrix shape: a stored answer for every pair."""
