"""The file formats that are made for graphs."""
