"""Shortest-path distances as a SQL function in DuckDB.

The names in __all__ are the public interface. The submodules are private.

>>> import ado_duck
>>> con = ado_duck.connect()
>>> _ = con.execute("CREATE TABLE roads AS FROM (VALUES ('a', 'b', 2), ('b', 'c', 3)) _(src, dst, km)")
>>> _ = con.execute("CALL ado_build('roads')").fetchall()
>>> con.execute("SELECT ado_distance('a', 'c')").fetchall()
[(5.0,)]
"""

from ado_duck.api import Oracle, build, connect, load, register
from ado_duck.errors import AdoError, AdoWarning

__all__ = ["AdoError", "AdoWarning", "Oracle", "build", "connect", "load", "register"]
__version__ = "0.1.0"
