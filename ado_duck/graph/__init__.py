"""Edges in, one checked Graph out."""
