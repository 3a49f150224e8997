"""Open whatever a user gives: a name, a file, a frame, an array or another library's graph."""
