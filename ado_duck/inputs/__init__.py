"""Turn anything that a user hands over into one Graph or distance matrix. Start at reading.py.

The packages import one way, each only from those after it: tables, sources, formats, matrices, columns.
"""
