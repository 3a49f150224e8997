"""The file formats of distance matrices."""
